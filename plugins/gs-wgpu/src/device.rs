//! The wgpu device: its buffers, submissions and readback.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use gs_common::memory::WORDS;
use wgpu::{BindGroup, Buffer, BufferUsages};

use crate::kernel::Kernels;
use crate::records::{PrimitiveRecord, StateRecord};
use crate::stream::Stream;
use crate::{Error, adapter};

/// The words in one version of the CLUT buffer.
pub const CLUT_WORDS: usize = 256;
/// The versions in the ring of them.
pub const CLUT_VERSIONS: usize = 256;

/// A buffer that can be read back.
#[derive(Clone, Copy)]
pub enum Source {
    Memory,
    Cluts,
    Picture,
}

/// What has passed between the processor and the GPU.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    pub submissions: u64,
    pub dispatches: u64,
    pub bytes_up: u64,
    /// Of the local memory and the CLUT buffer.
    pub bytes_down: u64,
    pub picture_bytes: u64,
}

/// An open device with the kernels and their buffers.
pub struct Device {
    pub name: String,
    pub traffic: Traffic,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// The first thing that went wrong, which wgpu may report from any thread.
    failure: Arc<OnceLock<Error>>,
    kernels: Kernels,
    memory: Buffer,
    words: Buffer,
    cluts: Buffer,
    primitives: Buffer,
    states: Buffer,
    picture: Buffer,
    readback: Buffer,
    bindings: Option<BindGroup>,
}

fn bytes(words: usize) -> u64 {
    (words * size_of::<u32>()) as u64
}

fn buffer(device: &wgpu::Device, size: u64, usage: BufferUsages) -> Buffer {
    let usage = usage | BufferUsages::COPY_DST;
    device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn storage(device: &wgpu::Device, size: u64) -> Buffer {
    buffer(device, size, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
}

impl Device {
    /// Opens the adapter that `wanted` names, with a clear memory of one plane.
    pub fn open(wanted: &str) -> Result<Self, Error> {
        let adapter = adapter::choose(wanted)?;
        let descriptor = wgpu::DeviceDescriptor {
            required_limits: adapter::limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&descriptor)).map_err(Error::device)?;
        let failure: Arc<OnceLock<Error>> = Arc::default();
        let (on_error, on_loss) = (Arc::clone(&failure), Arc::clone(&failure));
        device.on_uncaptured_error(Arc::new(move |error| _ = on_error.set(Error::device(error))));
        device.set_device_lost_callback(move |_, text| {
            _ = on_loss.set(Error::device(format!("it was lost. {text}").trim_end()))
        });
        let opened = Self {
            name: adapter::describe(&adapter),
            traffic: Traffic::default(),
            failure,
            kernels: Kernels::new(&device),
            memory: storage(&device, bytes(2 * WORDS)),
            words: storage(&device, bytes(Stream::WORDS)),
            cluts: storage(&device, bytes(CLUT_VERSIONS * CLUT_WORDS)),
            primitives: storage(
                &device,
                (Stream::PRIMITIVES * size_of::<PrimitiveRecord>()) as u64,
            ),
            states: storage(&device, (Stream::STATES * size_of::<StateRecord>()) as u64),
            picture: storage(&device, bytes(1)),
            readback: buffer(&device, bytes(1), BufferUsages::MAP_READ),
            bindings: None,
            device,
            queue,
        };
        opened.check()?;
        Ok(opened)
    }

    fn check(&self) -> Result<(), Error> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    pub fn destroy(&self) {
        self.device.destroy();
    }

    /// Replaces the memory with a clear one that has `planes` planes and their snapshots.
    pub fn resize_memory(&mut self, planes: u32) {
        self.memory = storage(&self.device, bytes(2 * planes as usize * WORDS));
        self.bindings = None;
    }

    /// Makes room for a picture of so many pixels.
    pub fn reserve_picture(&mut self, pixels: usize) {
        if self.picture.size() < bytes(pixels) {
            self.picture = storage(&self.device, bytes(pixels));
            self.bindings = None;
        }
    }

    /// Sets version 0 of the CLUT buffer, before the next submission.
    pub fn write_clut(&mut self, words: &[u32; CLUT_WORDS]) {
        self.queue.write_buffer(&self.cluts, 0, bytemuck::cast_slice(words));
        self.traffic.bytes_up += bytes(words.len());
    }

    fn bind(&self) -> BindGroup {
        let size = wgpu::BufferSize::new(bytes(Stream::ARGUMENT_WORDS));
        let arguments = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.words,
            offset: 0,
            size,
        });
        let buffers =
            [&self.memory, &self.words, &self.cluts, &self.primitives, &self.states, &self.picture];
        let resources = [arguments].into_iter().chain(buffers.map(Buffer::as_entire_binding));
        let entries: Vec<wgpu::BindGroupEntry> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.kernels.bindings,
            entries: &entries,
        })
    }

    /// Sends the stream's data and records its dispatches, which empties it.
    fn encode(&mut self, stream: &mut Stream) -> wgpu::CommandEncoder {
        let data: [(&Buffer, &[u8]); 3] = [
            (&self.words, bytemuck::cast_slice(&stream.words)),
            (&self.primitives, bytemuck::cast_slice(&stream.primitives)),
            (&self.states, bytemuck::cast_slice(&stream.states)),
        ];
        for (buffer, data) in data.into_iter().filter(|(_, data)| !data.is_empty()) {
            self.queue.write_buffer(buffer, 0, data);
            self.traffic.bytes_up += data.len() as u64;
        }
        let bindings = self.bindings.take().unwrap_or_else(|| self.bind());
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for dispatch in &stream.dispatches {
            let [x, y, z] = dispatch.workgroups;
            pass.set_pipeline(self.kernels.pipeline(dispatch.kernel));
            pass.set_bind_group(0, &bindings, &[dispatch.arguments]);
            pass.dispatch_workgroups(x, y, z);
        }
        drop(pass);
        self.bindings = Some(bindings);
        self.traffic.dispatches += stream.dispatches.len() as u64;
        stream.clear();
        encoder
    }

    fn send(&mut self, encoder: wgpu::CommandEncoder) {
        self.queue.submit([encoder.finish()]);
        self.traffic.submissions += 1;
    }

    fn wait(&self) -> Result<(), Error> {
        let outcome = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        outcome.map(drop).map_err(Error::device)
    }

    /// Submits the stream. The submission before is waited for, so that work cannot pile up.
    pub fn submit(&mut self, stream: &mut Stream) -> Result<(), Error> {
        self.wait()?;
        let encoder = self.encode(stream);
        self.send(encoder);
        self.check()
    }

    /// Submits the stream, and then reads the given ranges of words into `out`, back to back.
    pub fn read(
        &mut self,
        stream: &mut Stream,
        source: Source,
        ranges: &[Range<usize>],
        out: &mut Vec<u32>,
    ) -> Result<(), Error> {
        let size = bytes(ranges.iter().map(Range::len).sum());
        if self.readback.size() < size {
            self.readback = buffer(&self.device, size, BufferUsages::MAP_READ);
        }
        let mut encoder = self.encode(stream);
        let (from, total) = match source {
            Source::Memory => (&self.memory, &mut self.traffic.bytes_down),
            Source::Cluts => (&self.cluts, &mut self.traffic.bytes_down),
            Source::Picture => (&self.picture, &mut self.traffic.picture_bytes),
        };
        *total += size;
        let mut offset = 0;
        for range in ranges {
            encoder.copy_buffer_to_buffer(
                from,
                bytes(range.start),
                &self.readback,
                offset,
                bytes(range.len()),
            );
            offset += bytes(range.len());
        }
        self.send(encoder);
        // A failure to map shows when the range is asked for.
        self.readback.map_async(wgpu::MapMode::Read, ..size, drop);
        self.wait()?;
        let view = self.readback.get_mapped_range(..size).map_err(Error::device)?;
        out.resize(view.len() / size_of::<u32>(), 0);
        bytemuck::cast_slice_mut(out).copy_from_slice(&view);
        drop(view);
        self.readback.unmap();
        Ok(())
    }
}

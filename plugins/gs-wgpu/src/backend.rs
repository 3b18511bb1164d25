//! The GPU as a backend, with a software one ready to take over.
//!
//! The software backend follows every transfer and CLUT load, so it holds all but what the GPU
//! has drawn. That makes it the place where uploads are swizzled and readbacks are kept, and lets
//! a game go on when the device is lost, with nothing missing that it does not draw again.

use gs_common::Backend;
use gs_common::clut::Clut;
use gs_common::display::Picture;
use gs_common::draw::Batch;
use gs_common::memory::{Area, Memory, PageSet};
use gs_software::{CpuBackend, Isa};
use plugin_api::Log;

use crate::Error;
use crate::device::{Device, Traffic};
use crate::gpu::Gpu;

/// Does a GS's work on the GPU for as long as there is one.
pub struct GpuBackend {
    gpu: Option<Gpu>,
    cpu: CpuBackend,
    pixels: Vec<u32>,
    traffic: Traffic,
    log: Log,
}

impl GpuBackend {
    pub fn new(adapter: &str, log: Log) -> Result<Self, Error> {
        let device = Device::open(adapter)?;
        log.info(format_args!("drawing on {}", device.name));
        let (gpu, cpu) = (Some(Gpu::new(device)), CpuBackend::new(Isa::best(), 0));
        Ok(Self { gpu, cpu, pixels: Vec::new(), traffic: Traffic::default(), log })
    }

    pub fn lose_device(&self) {
        if let Some(gpu) = &self.gpu {
            gpu.device.destroy();
        }
    }

    /// Does `work` on the GPU, after any uploads. Returns nothing once the GPU has failed.
    fn on_gpu<T>(
        &mut self,
        work: impl FnOnce(&mut Gpu, &mut CpuBackend) -> Result<T, Error>,
    ) -> Option<T> {
        let gpu = self.gpu.as_mut()?;
        let outcome = gpu
            .send_uploads(self.cpu.memory(&PageSet::ALL))
            .and_then(|()| work(gpu, &mut self.cpu));
        self.traffic = gpu.device.traffic;
        if let Err(error) = &outcome {
            self.log.warn(format_args!("going on with the software renderer, since {error}"));
            self.gpu = None;
        }
        outcome.ok()
    }
}

impl Backend for GpuBackend {
    fn draw(&mut self, batch: &Batch) {
        match self.on_gpu(|gpu, _| gpu.draw(batch)) {
            Some(()) => batch.clut_loads.iter().for_each(|load| self.cpu.load_clut(load)),
            None => self.cpu.draw(batch),
        }
    }

    fn upload(&mut self, area: &Area, first: u32, data: &[u8]) {
        self.cpu.upload(area, first, data);
        if let Some(gpu) = &mut self.gpu {
            gpu.uploads.mark(area, first, data.len());
        }
    }

    fn copy(&mut self, from: &Area, to: &Area) {
        self.on_gpu(|gpu, _| gpu.copy(from, to));
        self.cpu.copy(from, to);
    }

    fn memory(&mut self, pages: &PageSet) -> &Memory {
        let stale = self.gpu.as_ref().map_or(PageSet::default(), |gpu| gpu.drawn & *pages);
        if !stale.is_empty() {
            self.on_gpu(|gpu, cpu| gpu.read_pages(stale, cpu.memory_mut(stale)));
        }
        self.cpu.memory(pages)
    }

    fn clut(&mut self) -> Clut {
        self.on_gpu(|gpu, _| gpu.read_clut()).unwrap_or_else(|| self.cpu.clut())
    }

    fn restore(&mut self, words: &[u32], clut: &Clut) {
        self.cpu.restore(words, clut);
        if let Some(gpu) = &mut self.gpu {
            gpu.restore(clut);
        }
    }

    fn display(&mut self, picture: &Picture) -> (&[u32], u32) {
        let mut pixels = std::mem::take(&mut self.pixels);
        let scale = self.on_gpu(|gpu, _| gpu.display(picture, &mut pixels));
        self.pixels = pixels;
        match scale {
            Some(scale) => (&self.pixels, scale),
            None => self.cpu.display(picture),
        }
    }

    fn set_scale(&mut self, scale: u32) -> bool {
        let scale = 1 << scale.clamp(1, 4).ilog2();
        if self.gpu.as_ref().is_some_and(|gpu| gpu.scale() != scale) {
            self.memory(&PageSet::ALL);
            self.on_gpu(|gpu, _| gpu.set_scale(scale));
        }
        self.gpu.is_some() && scale > 1
    }

    fn counters(&self, report: &mut dyn FnMut(&str, u64)) {
        report("gpu_submissions", self.traffic.submissions);
        report("gpu_dispatches", self.traffic.dispatches);
        report("gpu_upload_bytes", self.traffic.bytes_up);
        report("gpu_readback_bytes", self.traffic.bytes_down);
        report("gpu_picture_bytes", self.traffic.picture_bytes);
        report("gpu_lost", self.gpu.is_none().into());
    }
}

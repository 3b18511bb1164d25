//! Puts pictures on the window's surface through wgpu.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, bail};
use config::{Filter, Video};
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

use super::deinterlace::Picture;
use super::layout;

const NO_ADAPTER: &str = "cannot draw in the window: no graphics driver can; install a Vulkan \
    driver (on Debian, libvulkan1 and mesa-vulkan-drivers), or use --headless";

pub(super) struct Presenter {
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    /// Of no size until the surface is configured.
    configuration: wgpu::SurfaceConfiguration,
    device: wgpu::Device,
    queue: wgpu::Queue,
    pipeline: wgpu::RenderPipeline,
    source: Option<Source>,
    /// wgpu reports errors to a handler, which panics unless it is replaced.
    failure: Arc<OnceLock<String>>,
}

/// The picture's texture, bound with each sampler.
struct Source {
    texture: wgpu::Texture,
    smooth: wgpu::BindGroup,
    sharp: wgpu::BindGroup,
}

impl Presenter {
    pub fn new(window: Arc<Window>) -> Result<Self> {
        let instance =
            wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let surface = instance.create_surface(Arc::clone(&window)).ok().context(NO_ADAPTER)?;
        let wanted = wgpu::RequestAdapterOptions {
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter =
            pollster::block_on(instance.request_adapter(&wanted)).ok().context(NO_ADAPTER)?;
        let needs = wgpu::DeviceDescriptor {
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&needs))
            .context("cannot open the graphics device")?;
        let failure = Arc::new(OnceLock::new());
        let handler_failure = Arc::clone(&failure);
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            handler_failure.get_or_init(|| error.to_string());
        }));

        let mut configuration = surface.get_default_config(&adapter, 0, 0).context(NO_ADAPTER)?;
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        // The console's colours are already encoded for a screen. An sRGB surface would encode them again.
        let formats = surface.get_capabilities(&adapter).formats;
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        configuration.format = plain
            .into_iter()
            .find(|format| formats.contains(format))
            .unwrap_or(configuration.format);
        let pipeline = pipeline(&device, configuration.format);
        Ok(Self { window, surface, configuration, device, queue, pipeline, source: None, failure })
    }

    pub fn upload(&mut self, picture: &Picture) {
        let size = wgpu::Extent3d {
            width: picture.width,
            height: picture.height,
            depth_or_array_layers: 1,
        };
        let fitting = self.source.take().filter(|source| source.texture.size() == size);
        let source = fitting.unwrap_or_else(|| self.new_source(size));
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(picture.width * 4),
            ..Default::default()
        };
        self.queue.write_texture(
            source.texture.as_image_copy(),
            bytemuck::cast_slice(&picture.pixels),
            layout,
            size,
        );
        self.source = Some(source);
    }

    pub fn draw(&mut self, video: &Video) -> Result<()> {
        let target = self.next_target()?;
        let commands = target.as_ref().map(|target| self.encode(&target.texture, video));
        // Submitting even nothing frees the last upload's staging memory.
        self.queue.submit(commands);
        if let Some(target) = target {
            self.window.pre_present_notify();
            self.queue.present(target);
        }
        self.failure.get().map_or(Ok(()), |cause| bail!("cannot draw in the window: {cause}"))
    }

    /// `None` while the window cannot be seen.
    fn next_target(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let limit = self.device.limits().max_texture_dimension_2d;
        let size = self.window.inner_size();
        let size = (size.width.min(limit), size.height.min(limit));
        if size.0 == 0 || size.1 == 0 {
            return Ok(None);
        }
        if size != (self.configuration.width, self.configuration.height) {
            (self.configuration.width, self.configuration.height) = size;
            self.surface.configure(&self.device, &self.configuration);
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(target) | CurrentSurfaceTexture::Suboptimal(target) => {
                return Ok(Some(target));
            }
            CurrentSurfaceTexture::Outdated => {
                self.configuration.width = 0;
                self.window.request_redraw();
            }
            CurrentSurfaceTexture::Lost => bail!("cannot draw in the window: its surface was lost"),
            CurrentSurfaceTexture::Timeout
            | CurrentSurfaceTexture::Occluded
            | CurrentSurfaceTexture::Validation => {}
        }
        Ok(None)
    }

    fn encode(&self, target: &wgpu::Texture, video: &Video) -> wgpu::CommandBuffer {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let attachment = wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                store: wgpu::StoreOp::Store,
            },
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        if let Some(source) = &self.source {
            let place =
                layout::viewport([target.width(), target.height()], source.texture.height(), video);
            let [left, top, width, height] = place.map(|pixels| pixels as f32);
            pass.set_viewport(left, top, width, height, 0.0, 1.0);
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(
                0,
                if video.filter == Filter::Bilinear { &source.smooth } else { &source.sharp },
                &[],
            );
            pass.draw(0..3, 0..1);
        }
        drop(pass);
        encoder.finish()
    }

    fn new_source(&self, size: wgpu::Extent3d) -> Source {
        // Where the surface has to be sRGB, an sRGB texture undoes its encoding.
        let format = if self.configuration.format.is_srgb() {
            wgpu::TextureFormat::Rgba8UnormSrgb
        } else {
            wgpu::TextureFormat::Rgba8Unorm
        };
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("picture"),
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        let view = texture.create_view(&Default::default());
        // A picture larger than the window is always shrunk smoothly: that is what supersampling is for.
        let [smooth, sharp] =
            [wgpu::FilterMode::Linear, wgpu::FilterMode::Nearest].map(|mag_filter| {
                let sampler = self.device.create_sampler(&wgpu::SamplerDescriptor {
                    mag_filter,
                    min_filter: wgpu::FilterMode::Linear,
                    ..Default::default()
                });
                self.device.create_bind_group(&wgpu::BindGroupDescriptor {
                    label: Some("picture"),
                    layout: &self.pipeline.get_bind_group_layout(0),
                    entries: &[
                        wgpu::BindGroupEntry {
                            binding: 0,
                            resource: wgpu::BindingResource::TextureView(&view),
                        },
                        wgpu::BindGroupEntry {
                            binding: 1,
                            resource: wgpu::BindingResource::Sampler(&sampler),
                        },
                    ],
                })
            });
        Source { texture, smooth, sharp }
    }
}

fn pipeline(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("present.wgsl"));
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("present"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}

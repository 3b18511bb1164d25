//! Puts the picture and the menus on the window's surface through wgpu.

use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, bail};
use config::Video;
use egui::{ClippedPrimitive, TextureId, TexturesDelta};
use egui_wgpu::{RendererOptions, ScreenDescriptor};
use wgpu::CurrentSurfaceTexture;
use winit::window::Window;

use super::picture_pass::PicturePass;

const NO_ADAPTER: &str = "cannot draw in the window: no graphics driver can; install a Vulkan \
    driver (on Debian, libvulkan1 and mesa-vulkan-drivers), or use --headless";

/// What egui drew.
#[derive(Default)]
pub struct Menus {
    pub primitives: Vec<ClippedPrimitive>,
    pub pixels_per_point: f32,
}

pub struct Presenter {
    pub picture: PicturePass,
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    /// Of no size until the surface is configured.
    configuration: wgpu::SurfaceConfiguration,
    device: wgpu::Device,
    queue: wgpu::Queue,
    menus: egui_wgpu::Renderer,
    /// Textures that the menus last drawn may still use.
    retired: Vec<TextureId>,
    /// wgpu reports errors to a handler, which panics unless it is replaced.
    failure: Arc<OnceLock<String>>,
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
        let picture = PicturePass::new(device.clone(), queue.clone(), configuration.format);
        let options = RendererOptions { dithering: false, ..Default::default() };
        let menus = egui_wgpu::Renderer::new(&device, configuration.format, options);
        let retired = Vec::new();
        Ok(Self { picture, window, surface, configuration, device, queue, menus, retired, failure })
    }

    pub fn max_texture_side(&self) -> usize {
        self.device.limits().max_texture_dimension_2d as usize
    }

    pub fn set_vsync(&mut self, on: bool) {
        let mode = if on { wgpu::PresentMode::AutoVsync } else { wgpu::PresentMode::AutoNoVsync };
        if std::mem::replace(&mut self.configuration.present_mode, mode) != mode {
            self.configuration.width = 0;
        }
    }

    /// Takes the changes of one of egui's passes, whether or not that is then drawn.
    pub fn update_textures(&mut self, mut delta: TexturesDelta) {
        self.retired.drain(..).for_each(|id| self.menus.free_texture(&id));
        for (id, images) in delta.set.drain() {
            for image in &images {
                self.menus.update_texture(&self.device, &self.queue, id, image);
            }
        }
        self.retired.extend(delta.free.drain());
    }

    pub fn draw(&mut self, video: &Video, menus: &Menus) -> Result<()> {
        let target = self.next_target()?;
        let commands = target.as_ref().map(|target| self.encode(&target.texture, video, menus));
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

    fn encode(
        &mut self,
        target: &wgpu::Texture,
        video: &Video,
        menus: &Menus,
    ) -> wgpu::CommandBuffer {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let Menus { primitives, pixels_per_point } = menus;
        let size_in_pixels = [target.width(), target.height()];
        let screen = ScreenDescriptor { size_in_pixels, pixels_per_point: *pixels_per_point };
        self.menus.update_buffers(&self.device, &self.queue, &mut encoder, primitives, &screen);
        let attachment = wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                store: wgpu::StoreOp::Store,
            },
        };
        let descriptor = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        };
        let mut pass = encoder.begin_render_pass(&descriptor).forget_lifetime();
        self.picture.draw(&mut pass, size_in_pixels, video);
        self.menus.render(&mut pass, primitives, &screen);
        drop(pass);
        encoder.finish()
    }
}

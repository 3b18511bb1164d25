//! Draws the game's picture.

use config::{Filter, Video};

use super::{Picture, layout};

pub struct PicturePass {
    device: wgpu::Device,
    queue: wgpu::Queue,
    format: wgpu::TextureFormat,
    pipeline: wgpu::RenderPipeline,
    source: Option<Source>,
}

/// The picture's texture, bound with each sampler.
struct Source {
    texture: wgpu::Texture,
    smooth: wgpu::BindGroup,
    sharp: wgpu::BindGroup,
}

impl PicturePass {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue, format: wgpu::TextureFormat) -> Self {
        Self { pipeline: pipeline(&device, format), device, queue, format, source: None }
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

    /// Forgets the picture, once its game has ended.
    pub fn clear(&mut self) {
        self.source = None;
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, window: [u32; 2], video: &Video) {
        let Some(source) = &self.source else { return };
        let place = layout::viewport(window, source.texture.height(), video);
        let [left, top, width, height] = place.map(|pixels| pixels as f32);
        pass.set_viewport(left, top, width, height, 0.0, 1.0);
        pass.set_pipeline(&self.pipeline);
        let is_smooth = video.filter == Filter::Bilinear;
        pass.set_bind_group(0, if is_smooth { &source.smooth } else { &source.sharp }, &[]);
        pass.draw(0..3, 0..1);
    }

    fn new_source(&self, size: wgpu::Extent3d) -> Source {
        // Where the surface has to be sRGB, an sRGB texture undoes its encoding.
        let format = if self.format.is_srgb() {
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

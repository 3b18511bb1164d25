//! The compute shaders, and the one set of bindings that they share.

use wgpu::{
    BindGroupLayout, BindGroupLayoutEntry, BindingType, BufferBindingType, ComputePipeline,
    ShaderStages,
};

/// A compute shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    Upload,
    Snapshot,
    Copy,
    Clut,
    Draw,
    Display,
}

/// Joins shader files, after the one that all of them need.
macro_rules! shaders {
    ($($name:literal),*) => {
        concat!(include_str!("shaders/address.wgsl"), $(include_str!(concat!("shaders/", $name, ".wgsl"))),*)
    };
}

impl Kernel {
    const ALL: [Self; 6] =
        [Self::Upload, Self::Snapshot, Self::Copy, Self::Clut, Self::Draw, Self::Display];

    fn source(self) -> &'static str {
        match self {
            Self::Upload => shaders!("memory", "upload"),
            Self::Snapshot => shaders!("memory", "snapshot"),
            Self::Copy => shaders!("copy"),
            Self::Clut => shaders!("memory", "clut"),
            Self::Draw => shaders!("memory", "primitive", "texture", "draw"),
            Self::Display => shaders!("memory", "display"),
        }
    }
}

/// Every kernel, compiled.
pub struct Kernels {
    pub bindings: BindGroupLayout,
    pipelines: [ComputePipeline; Kernel::ALL.len()],
}

impl Kernels {
    pub fn new(device: &wgpu::Device) -> Self {
        // The arguments, memory, words, CLUTs, primitives, states and picture.
        let read_only = [true, false, true, false, true, true, false];
        let entry = |(binding, read_only): (u32, bool)| BindGroupLayoutEntry {
            binding,
            visibility: ShaderStages::COMPUTE,
            ty: BindingType::Buffer {
                ty: BufferBindingType::Storage { read_only },
                has_dynamic_offset: binding == 0,
                min_binding_size: None,
            },
            count: None,
        };
        let entries: Vec<BindGroupLayoutEntry> = (0..).zip(read_only).map(entry).collect();
        let bindings = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: None,
            entries: &entries,
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[Some(&bindings)],
            ..Default::default()
        });
        let pipelines = Kernel::ALL.map(|kernel| {
            let label = format!("{kernel:?}");
            let source = wgpu::ShaderSource::Wgsl(kernel.source().into());
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(&label),
                layout: Some(&layout),
                module: &device.create_shader_module(wgpu::ShaderModuleDescriptor {
                    label: Some(&label),
                    source,
                }),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        });
        Self { bindings, pipelines }
    }

    pub fn pipeline(&self, kernel: Kernel) -> &ComputePipeline {
        &self.pipelines[kernel as usize]
    }
}

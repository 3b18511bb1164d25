//! Chooses the graphics adapter.

use wgpu::{Adapter, Backends, DeviceType, Instance, InstanceDescriptor, InstanceFlags, Limits};

use crate::Error;

/// The most capable adapter whose description contains `wanted`, in any letter case.
pub fn choose(wanted: &str) -> Result<Adapter, Error> {
    let descriptor = InstanceDescriptor {
        flags: InstanceFlags::empty(),
        ..InstanceDescriptor::new_without_display_handle()
    };
    let instance = Instance::new(descriptor.with_env());
    let mut adapters = pollster::block_on(instance.enumerate_adapters(Backends::PRIMARY));
    adapters.retain(|adapter| limits().check_limits(&adapter.limits()));
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    let present: Vec<String> = adapters.iter().map(describe).collect();
    match present.iter().position(|name| name.to_lowercase().contains(&wanted.to_lowercase())) {
        Some(index) => Ok(adapters.swap_remove(index)),
        None if present.is_empty() => Err(Error::NoAdapter),
        None => Err(Error::UnknownAdapter { wanted: wanted.to_owned(), present }),
    }
}

/// What the kernels need of a device.
pub fn limits() -> Limits {
    Limits { max_storage_buffers_per_shader_stage: 8, ..Limits::downlevel_defaults() }
}

/// An adapter's name and API.
pub fn describe(adapter: &Adapter) -> String {
    let info = adapter.get_info();
    format!("{} ({})", info.name, info.backend)
}

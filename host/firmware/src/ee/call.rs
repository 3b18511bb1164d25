//! One entry into the kernel, with its access to the guest's registers and memory.

use bytemuck::Pod;
use ee::{Cpu, reg};

use super::{Hardware, Kernel, Request};

/// What a system call returns. `None` reaches the guest as -1.
pub(super) type Answer = Option<u32>;

/// Longer strings than this are cut short.
const MAX_STRING: u32 = 4096;

/// The kernel with the CPU and the devices lent to it. The other files add the system calls.
pub(super) struct KernelCall<'a> {
    pub kernel: &'a mut Kernel,
    pub cpu: &'a mut Cpu,
    pub hardware: &'a mut dyn Hardware,
    pub request: Option<Request>,
}

impl<'a> KernelCall<'a> {
    pub fn new(kernel: &'a mut Kernel, cpu: &'a mut Cpu, hardware: &'a mut dyn Hardware) -> Self {
        Self { kernel, cpu, hardware, request: None }
    }

    pub fn register(&self, index: usize) -> u32 {
        self.cpu.regs.gpr[index].word()
    }

    pub fn set_register(&mut self, index: usize, value: u32) {
        self.cpu.regs.gpr[index].set_word(value);
    }

    /// The first `N` arguments. The EE's calling convention passes eight in registers.
    pub fn arguments<const N: usize>(&self) -> [u32; N] {
        std::array::from_fn(|index| self.register(reg::A0 + index))
    }

    /// Reads guest memory by virtual address, or gives `None` where there is no memory.
    pub fn load<T: Pod>(&mut self, address: u32) -> Option<T> {
        let mut value = T::zeroed();
        self.cpu.read_virtual(
            self.hardware.memory(),
            address,
            bytemuck::bytes_of_mut(&mut value),
        )?;
        Some(value)
    }

    /// Writes guest memory by virtual address, or gives `None` where there is no memory.
    pub fn store<T: Pod>(&mut self, address: u32, value: T) -> Option<()> {
        self.store_bytes(address, bytemuck::bytes_of(&value))
    }

    pub fn store_bytes(&mut self, address: u32, bytes: &[u8]) -> Option<()> {
        self.cpu.write_virtual(self.hardware.memory(), address, bytes)
    }

    /// The C string at `address`, without its terminator.
    pub fn load_string(&mut self, address: u32) -> Vec<u8> {
        (0..MAX_STRING)
            .map_while(|offset| {
                self.load::<u8>(address.wrapping_add(offset)).filter(|&byte| byte != 0)
            })
            .collect()
    }

    /// Answers a call that the kernel lacks.
    pub fn unimplemented(&mut self, name: impl std::fmt::Display) -> Answer {
        self.kernel.unimplemented.note(format!("kernel {name}"));
        None
    }
}

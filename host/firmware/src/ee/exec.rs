//! Starting a program, and the calls by which it sets itself up or hands over to another.

use ee::{cop0_number, reg};

use super::call::{Answer, KernelCall};
use super::elf::Elf;
use super::handlers::{Cause, Controller};
use super::interrupts::{D_STAT, INTC_STAT, INTC_TIM3};
use super::layout::{ARGUMENT_AREA, THREAD_RETURN};
use super::threads::ThreadSetup;
use super::{Process, Request};

/// All three coprocessors usable, `ei` and `di` allowed, and the INTC's and DMAC's lines enabled.
const PROGRAM_STATUS: u32 = 0x7003_0C11;
/// The console leaves the last page alone.
const STACK_END: u32 = ee::RAM_SIZE as u32 - 0x1000;
/// The stack of a program that never calls `SetupThread`.
const DEFAULT_STACK_SIZE: u32 = 0x2_0000;
/// The console keeps the main thread's first context at the top of its stack.
const CONTEXT_SIZE: u32 = 0x2A0;
/// The `host:` loaders run a program at this priority, and some count on it to let their other
/// threads in (adresd's Explorations).
const LOADER_PRIORITY: u32 = 64;
/// The console's loader lies below this, and clears all that is above.
const CLEARED_FROM: u32 = 0x10_0000;
/// The console's browser.
const OSDSYS: &[u8] = b"rom0:OSDSYS";
/// Asks the kernel to choose the stack's place or the heap's size.
const AUTOMATIC: u32 = u32::MAX;

/// A program's room for its arguments: a count, this many pointers, then the text.
const MAX_ARGUMENTS: u32 = 16;
const ARGUMENT_TEXT_SIZE: usize = 256;

/// Refuses arguments that do not all fit in a program's room for them. The first is its name.
pub fn check_arguments(arguments: &[Vec<u8>]) -> Result<(), String> {
    let bytes: usize = arguments.iter().map(|argument| argument.len() + 1).sum();
    if arguments.len() == 1
        || arguments.len() <= MAX_ARGUMENTS as usize && bytes <= ARGUMENT_TEXT_SIZE
    {
        return Ok(());
    }
    Err(format!(
        "a program has room for {MAX_ARGUMENTS} arguments and {ARGUMENT_TEXT_SIZE} bytes of them, its own name included"
    ))
}

impl KernelCall<'_> {
    pub(super) fn start_program(&mut self, elf: &Elf, arguments: Vec<Vec<u8>>) {
        self.init_tlb();
        self.install();
        self.reset_ee(u32::MAX);
        self.reset_timers();
        self.inherit_sif();
        let entry = elf.load(self.hardware.memory());
        self.replace_process(entry, 0, arguments);
    }

    /// As on the console, the new entry also gets the arguments as a function would.
    pub(super) fn exec_ps2(&mut self) {
        let [entry, gp, count, pointers] = self.arguments();
        let arguments = self.load_arguments(count, pointers);
        self.replace_process(entry, gp, arguments);
        let count = self.store_arguments(ARGUMENT_AREA);
        self.set_register(reg::A0, count);
        self.set_register(reg::A1, ARGUMENT_AREA + 4);
    }

    /// Asks for a program to be loaded, which finds nothing left of this one.
    pub(super) fn load_exec_ps2(&mut self) -> Answer {
        let [path, count, pointers] = self.arguments();
        let mut path = self.load_string(path);
        if path.is_empty() || path == OSDSYS {
            return self.exit(0);
        }
        let arguments =
            std::iter::once(path.clone()).chain(self.load_arguments(count, pointers)).collect();
        // Unreal Tournament names no device.
        if !path.contains(&b':') {
            path.splice(..0, *b"cdrom0:");
        }
        if let Some(memory) =
            self.hardware.memory().bytes_mut(CLEARED_FROM, ee::RAM_SIZE - CLEARED_FROM as usize)
        {
            memory.fill(0);
        }
        self.request = Some(Request::Load { path, arguments });
        None
    }

    /// Whether on a console a development loader would have started this program.
    pub(super) fn started_from_host(&self) -> bool {
        self.kernel.process.arguments.first().is_some_and(|path| path.starts_with(b"host"))
    }

    /// Drops every thread and handler, and starts one thread at `entry`.
    fn replace_process(&mut self, entry: u32, gp: u32, arguments: Vec<Vec<u8>>) {
        self.kernel.process = Process { arguments, ..Process::default() };
        for controller in [Controller::Intc, Controller::Dmac] {
            for number in 0..Cause::PER_CONTROLLER {
                self.set_cause_enabled(
                    controller,
                    number,
                    Cause { controller, number } == INTC_TIM3,
                );
            }
        }
        self.hardware.write(INTC_STAT, 0xFFFF);
        self.hardware.write(D_STAT, 0xFFFF);
        self.arm_alarm_timer();

        self.cpu.set_cop0(cop0_number::STATUS, PROGRAM_STATUS);
        let stack = STACK_END - DEFAULT_STACK_SIZE;
        let setup = ThreadSetup {
            entry,
            stack,
            stack_size: DEFAULT_STACK_SIZE,
            gp,
            initial_priority: if self.started_from_host() { LOADER_PRIORITY } else { 0 },
            root: THREAD_RETURN,
            heap_end: stack,
        };
        if let Some(main) = self.threads().create(setup) {
            self.start_thread(main, 0);
        }
        self.reschedule();
    }

    fn load_arguments(&mut self, count: u32, pointers: u32) -> Vec<Vec<u8>> {
        (0..count.min(MAX_ARGUMENTS))
            .map_while(|index| {
                self.load(pointers.wrapping_add(index * 4)).map(|text| self.load_string(text))
            })
            .collect()
    }

    /// Writes as many of the program's arguments as fit at `area`, and returns their number.
    fn store_arguments(&mut self, area: u32) -> u32 {
        let text_address = area.wrapping_add(4 + MAX_ARGUMENTS * 4);
        let (mut pointers, mut text) = (Vec::new(), Vec::new());
        for argument in self.kernel.process.arguments.iter().take(MAX_ARGUMENTS as usize) {
            if text.len() + argument.len() >= ARGUMENT_TEXT_SIZE {
                break;
            }
            pointers.push(text_address.wrapping_add(text.len() as u32));
            text.extend(argument.iter().chain(&[0]));
        }
        let count = pointers.len() as u32;
        pointers.extend((count < MAX_ARGUMENTS).then_some(0));
        self.store(area, count);
        self.store_bytes(area.wrapping_add(4), bytemuck::cast_slice(&pointers));
        self.store_bytes(text_address, &text);
        count
    }

    fn current_setup(&mut self) -> Option<&mut ThreadSetup> {
        let threads = self.threads();
        threads.get_mut(threads.current).map(|thread| &mut thread.setup)
    }

    /// Records the caller's stack, hands it its arguments, and returns its `sp`.
    pub(super) fn setup_thread(&mut self) -> Answer {
        let [gp, stack, stack_size, argument_area, root] = self.arguments();
        let stack = if stack == AUTOMATIC { STACK_END.wrapping_sub(stack_size) } else { stack };
        let setup = self.current_setup()?;
        *setup = ThreadSetup {
            gp,
            stack,
            stack_size,
            root: if root == 0 { THREAD_RETURN } else { root },
            ..*setup
        };
        if argument_area != 0 {
            self.store_arguments(argument_area);
        }
        Some(stack.wrapping_add(stack_size).wrapping_sub(CONTEXT_SIZE))
    }

    /// Returns the heap's end. With a negative size it reaches up to the stack.
    pub(super) fn setup_heap(&mut self, start: u32, size: u32) -> Answer {
        let setup = self.current_setup()?;
        setup.heap_end = if (size as i32) < 0 { setup.stack } else { start.wrapping_add(size) };
        Some(setup.heap_end)
    }

    pub(super) fn end_of_heap(&mut self) -> Answer {
        self.current_setup().map(|setup| setup.heap_end)
    }
}

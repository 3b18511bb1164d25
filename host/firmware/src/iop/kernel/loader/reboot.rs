//! Restarting the IOP. As on a console, a command that names images restarts it twice: once to read
//! them with nothing else running, and once more to boot with them.

use super::ioprp;
use super::modload::{self, BOOT_MODULES, UDNL};
use crate::calls::Ioman;
use crate::calls::Modload;
use crate::iop::abi::{Call, OpenFlags, Reply, SEEK_END, SEEK_SET};
use crate::iop::kernel::ioman::invoke;
use crate::iop::kernel::library::{CallResult, KE_OK};
use crate::iop::kernel::step;
use crate::iop::os::reboot::{NamedFile, Plan};
use crate::iop::os::threads::ThreadParam;
use crate::iop::os::timer_queue::Event;
use crate::iop::os::{AllocMode, Os};

/// How long a reset takes, in EE cycles. The EE clears the IOP's flags just after asking for one,
/// so they must not come back at once.
const RESET_TIME: u64 = 3_000_000;
const MAX_IMAGES: u32 = 8;
/// Room for a path in the IOP's memory.
const PATH_SIZE: u32 = 0x100;

/// The paths among the arguments of `rom0:UDNL`, as a [`Plan`] keeps them.
fn image_paths(arguments: impl Iterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    let paths = arguments.filter(|argument| argument.contains(&b':'));
    paths.take(MAX_IMAGES as usize).collect::<Vec<_>>().into_iter().rev().collect()
}

/// Asks for a restart, by a command that is empty or like `rom0:UDNL cdrom0:\IOPRP300.IMG;1`.
pub fn request(os: &mut Os, command: &[u8]) {
    let words = command.split(|&byte| byte <= b' ').filter(|word| !word.is_empty());
    let paths = image_paths(words.skip(1).map(Vec::from));
    os.kernel.reboot.requested = Some(Plan { paths, ..Plan::default() });
}

/// Goes on with `plan` on a kernel that has just booted.
pub fn follow(os: &mut Os, plan: Plan) {
    let work = match (plan.paths.is_empty(), plan.modules.is_empty()) {
        (false, _) => UDNL,
        (true, false) => BOOT_MODULES,
        (true, true) => return finish(os),
    };
    os.kernel.reboot.plan = plan;
    let entry = modload::LIBRARY.entry(work);
    match os.create_thread(ThreadParam {
        entry,
        stack_size: 0x1000,
        priority: 8,
        ..ThreadParam::default()
    }) {
        Ok(thread) => os.start_thread(thread, [0; 4], 0),
        Err(_) => finish(os),
    }
}

fn finish(os: &mut Os) {
    os.kernel.timer_queue.schedule(Event::BootEnd, os.now() + RESET_TIME);
}

/// Puts a path where guest code can read it.
fn place_path(os: &mut Os, path: &[u8]) -> u32 {
    let place = os.allocate(PATH_SIZE).unwrap_or(0);
    os.write_string(place, &path[..path.len().min(PATH_SIZE as usize - 1)]);
    place
}

/// The start function of `rom0:UDNL`. It reads each image in one piece, since the device through
/// which ps2sdk offers one from memory keeps no position.
pub(super) fn udnl(os: &mut Os, call: &mut Call) -> CallResult {
    use step::udnl::*;
    let [count, pointers, ..] = call.args;
    let [path, file, size, buffer, ..] = &mut call.locals;
    let next = |export, args: &[u32], then| Ok(invoke(os, export, args, then));
    match call.step {
        OPENED if call.result as i32 >= 0 => {
            *file = call.result;
            return next(Ioman::lseek, &[*file, 0, SEEK_END], MEASURED);
        }
        MEASURED => {
            *size = call.result;
            return next(Ioman::lseek, &[*file, 0, SEEK_SET], REWOUND);
        }
        REWOUND => {
            *buffer = os.alloc_sys_memory(*size, AllocMode::Last).unwrap_or(0);
            let size = if *buffer == 0 { 0 } else { *size };
            return Ok(invoke(os, Ioman::read, &[*file, *buffer, size], READ));
        }
        READ => {
            let contents = os.read_bytes(*buffer, if call.result == *size { *size } else { 0 });
            keep(os, *path, contents);
            os.free(*buffer);
            return Ok(invoke(os, Ioman::close, &[*file], CLOSED));
        }
        OPENED => keep(os, *path, Vec::new()),
        step::START if count > 0 => {
            let arguments = (1..count.min(4 * MAX_IMAGES))
                .map(|index| os.read_string(os.field(pointers, index)));
            os.kernel.reboot.plan.paths = image_paths(arguments);
        }
        _ => {}
    }
    if let Some(next) = os.kernel.reboot.plan.paths.pop() {
        *path = place_path(os, &next);
        return Ok(invoke(os, Ioman::open, &[*path, OpenFlags::O_RDONLY.bits()], OPENED));
    }
    let images = std::mem::take(&mut os.kernel.reboot.images);
    let modules = ioprp::modules(&images).into_iter().rev().collect();
    os.kernel.reboot.requested =
        Some(Plan { release: ioprp::release(&images), modules, ..Plan::default() });
    KE_OK
}

/// Keeps an image. Where a console would hang for want of one, this goes on without it.
fn keep(os: &mut Os, path: u32, contents: Vec<u8>) {
    let name = os.read_string(path);
    if crate::rom::Directory::find(&contents).is_none() {
        let cause = if contents.is_empty() { "it cannot be read" } else { "it has no ROMDIR" };
        tracing::warn!("the IOP restarts without the image {}: {cause}", name.escape_ascii());
    } else if os.kernel.reboot.images.len() < MAX_IMAGES as usize {
        os.kernel.reboot.images.push(NamedFile { name, contents });
    }
}

/// Starts the plan's modules one after another, then tells the EE that the IOP is ready.
pub(super) fn boot_modules(os: &mut Os, call: &mut Call) -> CallResult {
    os.free(std::mem::take(&mut call.locals[0]));
    while let Some(NamedFile { name, contents }) = os.kernel.reboot.plan.modules.pop() {
        if contents.is_empty() {
            call.locals[0] = place_path(os, &[b"rom0:", &name[..]].concat());
            return Ok(Reply::call(
                Modload::LoadStartModule.trap_address(),
                &call.locals[..1],
                step::RESUMED,
            ));
        }
        if let Ok(waiting) = modload::start_image(os, &contents, name) {
            return Ok(waiting);
        }
    }
    finish(os);
    os.exit_and_delete_thread();
    Ok(Reply::Continue)
}

//! A `gs` plugin's tables as the safe trait.

use std::ffi::c_char;
use std::{ptr, slice};

use plugin_api::abi::{self, PsCounterSink, PsFrame, PsGsTable, PsStateTable, text};
use plugin_api::gs::{DisplayRegisters, Frame, Path, Renderer, Scan, State};

use super::instance::Instance;

/// What a renderer that has given up shows, until the host notices and ends the run.
const BLANK: Frame<'static> = Frame {
    width: 1,
    height: 1,
    pixels: &[u32::from_ne_bytes([0, 0, 0, 255])],
    scale: 1,
    scan: Scan::Progressive,
};

pub(super) struct Native {
    pub instance: Instance,
    pub table: PsGsTable,
    pub state: PsStateTable,
}

impl Native {
    fn borrow_frame(&self, raw: PsFrame) -> Option<Frame<'_>> {
        let PsFrame { width, height, pixels, scale, scan } = raw;
        let scan = match scan {
            abi::PS_SCAN_PROGRESSIVE => Scan::Progressive,
            abi::PS_SCAN_EVEN_FIELD => Scan::EvenField,
            abi::PS_SCAN_ODD_FIELD => Scan::OddField,
            _ => return None,
        };
        let sides = 1..=abi::PS_MAX_FRAME_SIDE;
        let sized = sides.contains(&width) && sides.contains(&height) && matches!(scale, 1 | 2 | 4);
        (sized && !pixels.is_null() && pixels.is_aligned()).then(|| {
            // SAFETY: the pixels stay as they are until the next call, which needs `&mut self`.
            let pixels = unsafe { slice::from_raw_parts(pixels, width as usize * height as usize) };
            Frame { width, height, pixels, scale, scan }
        })
    }
}

impl Renderer for Native {
    fn transfer(&mut self, path: Path, data: &[[u32; 4]]) {
        // SAFETY: a live instance, and that many quadwords.
        self.instance.call(self.table.transfer, |transfer, this| unsafe {
            transfer(this, path as u32, data.as_ptr().cast(), data.len())
        });
    }

    fn read(&mut self, out: &mut [[u32; 4]]) {
        // SAFETY: a live instance, and room for that many quadwords.
        self.instance.call(self.table.read, |read, this| unsafe {
            read(this, out.as_mut_ptr().cast(), out.len())
        });
    }

    fn vsync(&mut self, registers: &DisplayRegisters, odd_field: bool) -> Frame<'_> {
        let mut raw = PsFrame { width: 0, height: 0, pixels: ptr::null(), scale: 1, scan: 0 };
        // SAFETY: a live instance, its registers, and a frame to write.
        let called = self.instance.call(self.table.vsync, |vsync, this| unsafe {
            vsync(this, registers, odd_field, &mut raw)
        });
        called.and_then(|()| self.borrow_frame(raw)).unwrap_or_else(|| {
            let PsFrame { width, height, scale, scan, .. } = raw;
            self.instance.disable(format!(
                "it gave an invalid frame: {width}x{height}, scale {scale}, scan {scan}"
            ));
            BLANK
        })
    }

    fn reset(&mut self) {
        // SAFETY: a live instance.
        self.instance.call(self.table.reset, |reset, this| unsafe { reset(this) });
    }

    fn reset_path(&mut self, path: Path) {
        // SAFETY: a live instance.
        self.instance
            .call(self.table.reset_path, |reset, this| unsafe { reset(this, path as u32) });
    }

    fn set_scale(&mut self, scale: u32) {
        // SAFETY: a live instance.
        self.instance.call(self.table.set_scale, |set, this| unsafe { set(this, scale) });
    }

    fn counters(&mut self, report: &mut dyn FnMut(&str, u64)) {
        let mut totals = Totals::new();
        let sink = PsCounterSink { context: ptr::from_mut(&mut totals).cast(), report: collect };
        // SAFETY: a live instance, and a sink that outlives the call.
        self.instance.call(self.table.counters, |counters, this| unsafe { counters(this, &sink) });
        totals.iter().for_each(|(name, total)| report(name, *total));
    }

    fn save(&mut self, state: &mut State) {
        // SAFETY: a live instance, and the state of its kind, for which any bytes are valid.
        self.instance
            .call(self.state.save, |save, this| unsafe { save(this, ptr::from_mut(state).cast()) });
    }

    fn load(&mut self, state: &State) {
        // SAFETY: a live instance, and the state of its kind.
        self.instance
            .call(self.state.load, |load, this| unsafe { load(this, ptr::from_ref(state).cast()) });
    }
}

type Totals = Vec<(String, u64)>;

unsafe extern "C" fn collect(sink: *const PsCounterSink, name: *const c_char, total: u64) {
    // SAFETY: the plugin passes a C string and the sink of the call in progress.
    unsafe { (*(*sink).context.cast::<Totals>()).push((text::to_string(name), total)) }
}

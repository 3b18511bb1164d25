//! The names of a program's functions.

use std::fmt;

use cpp_demangle::DemangleOptions;
use object::read::elf::ElfFile32;
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SectionKind, SymbolKind};

/// Any number of symbols may share one long name, so the file's size does not bound their total.
const MAX_NAME_BYTES: usize = 64 << 20;
/// Each few bytes of a mangled name can double what it stands for.
const MAX_DEMANGLED_BYTES: usize = 4096;

struct Function {
    start: u32,
    end: u32,
    name: String,
}

/// The functions of one ELF, by address. A stripped one has none.
#[derive(Default)]
pub struct Symbols(Vec<Function>);

impl Symbols {
    /// Reads the symbol table, if `image` has one.
    pub fn of(image: &[u8]) -> Self {
        let Ok(elf) = ElfFile32::<LittleEndian>::parse(image) else { return Self::default() };
        let functions = elf.symbols().filter_map(|symbol| {
            let section = elf.section_by_index(symbol.section_index()?).ok()?;
            // A label in assembly has no kind and no size, and lasts until the next.
            let is_label = symbol.is_global() && section.kind() == SectionKind::Text;
            let end = match symbol.size() {
                0 => section.address() + section.size(),
                size => symbol.address() + size,
            };
            (symbol.kind() == SymbolKind::Text || is_label).then_some((symbol, end))
        });
        let mut room = MAX_NAME_BYTES;
        let functions = functions.map_while(|(symbol, end)| {
            let name = symbol.name_bytes().ok()?;
            room = room.checked_sub(name.len())?;
            let name = String::from_utf8_lossy(name).into_owned();
            Some(Function { start: symbol.address() as u32, end: end as u32, name })
        });
        let mut functions: Vec<_> = functions.collect();
        // Of those that start together, the one that knows its size comes last and is found.
        functions.sort_by_key(|function| (function.start, !function.end));
        Self(functions)
    }

    /// Where the function that holds `address` starts.
    pub fn start_of(&self, address: u32) -> Option<u32> {
        self.find(address).map(|function| function.start)
    }

    /// An address as `main+0x24`.
    pub fn name_of(&self, address: u32) -> Option<String> {
        let Function { start, name, .. } = self.find(address)?;
        Some(format!(
            "{}+{:#x}",
            demangle(name).as_ref().unwrap_or(name).escape_debug(),
            address - start
        ))
    }

    fn find(&self, address: u32) -> Option<&Function> {
        let before = &self.0[..self.0.partition_point(|function| function.start <= address)];
        before.last().filter(|function| address < function.end)
    }
}

/// A C++ name as its author wrote it, unless that is too long to read.
fn demangle(name: &str) -> Option<String> {
    let symbol =
        cpp_demangle::Symbol::new(name.as_bytes()).ok().filter(|_| name.starts_with("_Z"))?;
    let mut text = Bounded(String::new());
    symbol.structured_demangle(&mut text, &DemangleOptions::default()).ok()?;
    Some(text.0)
}

/// Text that refuses to grow past [`MAX_DEMANGLED_BYTES`].
struct Bounded(String);

impl fmt::Write for Bounded {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.0.push_str(more);
        if self.0.len() <= MAX_DEMANGLED_BYTES { Ok(()) } else { Err(fmt::Error) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An ELF of `count` functions, four bytes each from address 4 on, that all have one name.
    fn elf(name: &str, count: u32) -> Vec<u8> {
        let (table_at, table_bytes) = (52 + 3 * 40, 16 * (count + 1));
        let mut words = vec![0x464C_457F, 0x01_0101, 0, 0, 8 << 16 | 2, 1, 0, 0, 52, 0, 52];
        words.extend([40 << 16, 2 << 16 | 3]);
        words.extend([0; 10]);
        words.extend([0, 2, 0, 0, table_at, table_bytes, 2, 0, 4, 16]);
        words.extend([0, 3, 0, 0, table_at + table_bytes, name.len() as u32 + 1, 0, 0, 1, 0]);
        words.extend((0..=count).flat_map(|index| [0, 4 * index, 4, 2 << 16 | 0x12]));
        words.into_iter().flat_map(u32::to_le_bytes).chain(name.bytes()).chain([0]).collect()
    }

    #[test]
    fn symbols_that_share_a_long_name_take_bounded_memory() {
        let symbols = Symbols::of(&elf(&"a".repeat(MAX_NAME_BYTES / 64), 100));
        assert_eq!(symbols.0.len(), 64);
    }

    #[test]
    fn a_name_that_doubles_again_and_again_stays_mangled() {
        let doubled = |times: u32| {
            let pairs = (1..=times).map(|last| format!("S0_IS{last:X}_S{last:X}_E"));
            format!("_Z1f1a1pIS_S_E{}", pairs.collect::<String>())
        };
        let name_of = |name: &str| Symbols::of(&elf(name, 1)).name_of(4).unwrap();
        assert_eq!(name_of(&doubled(1)), "f(a, p<a, a>, p<p<a, a>, p<a, a> >)+0x0");
        assert_eq!(name_of(&doubled(12)), doubled(12) + "+0x0");
    }
}

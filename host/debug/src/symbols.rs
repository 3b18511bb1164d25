//! The names of a program's functions.

use object::read::elf::ElfFile32;
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SectionKind, SymbolKind};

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
            let name =
                symbol.name().ok().filter(|_| symbol.kind() == SymbolKind::Text || is_label)?;
            Some(Function {
                start: symbol.address() as u32,
                end: end as u32,
                name: name.to_owned(),
            })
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
        let mangled =
            cpp_demangle::Symbol::new(name.as_bytes()).ok().filter(|_| name.starts_with("_Z"));
        let demangled = mangled.and_then(|symbol| symbol.demangle().ok());
        Some(format!(
            "{}+{:#x}",
            demangled.as_ref().unwrap_or(name).escape_debug(),
            address - start
        ))
    }

    fn find(&self, address: u32) -> Option<&Function> {
        let before = &self.0[..self.0.partition_point(|function| function.start <= address)];
        before.last().filter(|function| address < function.end)
    }
}

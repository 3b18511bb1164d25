//! Builds guest programs with Debian's MIPS cross compiler.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, anyhow, ensure};
use xxhash_rust::xxh3::Xxh3;

pub(crate) const COMPILER: &str = "mipsel-linux-gnu-gcc";
const FLAGS: &str = "-march=r5900 -mabi=n32 -mhard-float -msingle-float -mno-llsc -mno-abicalls -fno-pic -G0 \
    -O2 -Wall -Werror -fno-strict-aliasing -fno-math-errno -fsingle-precision-constant -fno-tree-loop-distribute-patterns \
    -ffreestanding -ffunction-sections -fdata-sections -nostdlib -static";
const LINKER_FLAGS: &str =
    "-Wl,-Ttext-segment=0x100000,--build-id=none,--gc-sections,-z,max-page-size=4096";

/// The root of the checkout.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("the tools lie in a folder of the project")
}

/// The folder of the guests' sources.
pub fn sources() -> PathBuf {
    project().join("tests/guests")
}

/// The files in `folder` that end in `.extension`, by name.
pub fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let mut files: Vec<PathBuf> = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|end| end == extension))
        .collect();
    files.sort();
    Ok(files)
}

/// Builds `sources` with the runtime, and returns the ELF, which is named after the first.
///
/// Each `NAME.vu` beside a source is assembled, and can be included as `NAME.vu.h`. That declares
/// `NAME_code`, padded to whole quadwords.
pub fn build(sources: &[PathBuf]) -> Result<PathBuf> {
    let name =
        sources.first().and_then(|source| source.file_stem()).context("no source to build")?;
    let runtime_folder = self::sources().join("lib");
    let mut key = Xxh3::new();
    key.update(runtime()?.as_os_str().as_encoded_bytes());

    // Preprocessing is quick, and sees every header and microprogram that the sources use.
    let headers = tempfile::tempdir_in(cache()?)?;
    for source in sources {
        for microprogram in files_in(&source.with_file_name("."), "vu")? {
            write_microprogram_header(&microprogram, headers.path())?;
        }
    }
    let compiler = || {
        let mut command = compiler();
        command.arg("-I").arg(&runtime_folder).arg("-I").arg(headers.path()).args(sources);
        command
    };
    key.update(&run(compiler().args(["-E", "-P"]))?);

    let folder = cache()?.join(format!("{:016x}", key.digest()));
    fs::create_dir_all(&folder)?;
    cached(folder.join(name).with_extension("elf"), |output| {
        run(compiler().arg(runtime()?).arg(LINKER_FLAGS).arg("-o").arg(output))
    })
}

/// The runtime as one object file.
fn runtime() -> Result<PathBuf> {
    let folder = sources().join("lib");
    let sources = files_in(&folder, "c")?;
    let mut key = Xxh3::new();
    key.update([FLAGS, LINKER_FLAGS].concat().as_bytes());
    for file in sources.iter().chain(&files_in(&folder, "h")?) {
        key.update(&fs::read(file)?);
    }
    cached(cache()?.join(format!("runtime-{:016x}.o", key.digest())), |output| {
        run(compiler().args(&sources).args(["-r", "-o"]).arg(output))
    })
}

pub(crate) fn cache() -> Result<PathBuf> {
    let folder = project().join("target/guests");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    Ok(folder)
}

/// Makes `path` unless it is there. Tests build in parallel, so it appears whole or not at all.
pub(crate) fn cached(
    path: PathBuf,
    make: impl FnOnce(&Path) -> Result<Vec<u8>>,
) -> Result<PathBuf> {
    if !path.exists() {
        let scratch = tempfile::tempdir_in(cache()?)?;
        let output = scratch.path().join("output");
        make(&output)?;
        fs::rename(output, &path)?;
    }
    Ok(path)
}

fn compiler() -> Command {
    let mut command = Command::new(COMPILER);
    command.args(FLAGS.split_whitespace());
    command
}

pub(crate) fn run(command: &mut Command) -> Result<Vec<u8>> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {COMPILER}; `./x test` installs it"))?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(output.stdout)
}

fn write_microprogram_header(source: &Path, folder: &Path) -> Result<()> {
    let mut pairs = vu::assemble(&fs::read_to_string(source)?)
        .map_err(|error| anyhow!("{}: {error}", source.display()))?;
    pairs.resize(pairs.len().next_multiple_of(2), 0);
    let name = source.file_stem().unwrap_or_default().to_string_lossy();
    let mut header = format!("static const u64 {name}_code[] ALIGNED(16) = {{\n");
    for pair in pairs {
        writeln!(header, "{pair:#018x},")?;
    }
    Ok(fs::write(folder.join(format!("{name}.vu.h")), header + "};\n")?)
}

//! `cargo xtask cross`: the firmware in `xtask/firmware`, for a Cortex-M0 and for an AVR, and the
//! examples in `docs/examples`; the command for other systems; and the libraries for WebAssembly.

use crate::{cargo, output_of, root};
use anyhow::{Context, ensure};
use hd44780_proto::{Geometry, Profile};
use hd44780_trace::{Decoder, Options, capture::Capture, check::Severity};
use object::{Object, ObjectSection, ObjectSymbol};
use std::{
    path::{Path, PathBuf},
    process::Command,
};

const THUMB: &str = "thumbv6m-none-eabi";
const WASM: &str = "wasm32-unknown-unknown";
const DESKTOPS: [&str; 2] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"];
const HELLO_BUDGET: u64 = 2816;
const FIRMWARE: &str = "xtask/firmware";
const EXAMPLES: [&str; 2] = ["pico-blocking", "pico-embassy"];

/// Options of the task.
#[derive(clap::Args)]
pub struct Args {
    /// Build `core` from source with the compiler unpacked in this folder, in place of a rustup target
    #[arg(long, value_name = "FOLDER")]
    toolchain: Option<PathBuf>,
    /// Also run a parallel-bus firmware on an ATmega328P in simavr, and decode its pins
    #[arg(long, requires = "toolchain")]
    avr: bool,
    /// Also check that the command compiles for Windows and macOS
    #[arg(long)]
    desktops: bool,
    /// Also build the capture libraries for wasm32, and run them under Node.js
    #[arg(long)]
    wasm: bool,
}

/// One binary of a package outside the workspace.
#[derive(Clone, Copy)]
struct Build<'a> {
    package: &'a str,
    target: &'a str,
    /// In place of those in the package's own configuration.
    flags: Option<&'a str>,
    binary: &'a str,
    features: &'a str,
}

/// Makes Cargo build the standard library from source, with the compiler unpacked in a folder.
fn use_toolchain(cargo: &mut Command, toolchain: &Path, build_std: &str) -> anyhow::Result<()> {
    let toolchain = toolchain.canonicalize().with_context(|| toolchain.display().to_string())?;
    let libraries = [format!("usr/lib/{}-linux-gnu", std::env::consts::ARCH), "usr/lib".into()]
        .map(|path| toolchain.join(path));
    cargo.arg(build_std).env("RUSTC_BOOTSTRAP", "1").env("RUSTC", toolchain.join("usr/bin/rustc"));
    cargo.env("LD_LIBRARY_PATH", std::env::join_paths(libraries)?);
    // That compiler has no linker of its own for ARM or WebAssembly.
    let own = output_of(Command::new("rustc").args(["--print", "target-libdir"]))?;
    for target in [THUMB, WASM] {
        let variable = format!("CARGO_TARGET_{}_LINKER", target.to_uppercase().replace('-', "_"));
        cargo.env(variable, Path::new(own.trim()).with_file_name("bin").join("rust-lld"));
    }
    Ok(())
}

fn build(args: &Args, build: Build<'_>) -> anyhow::Result<PathBuf> {
    let Build { package, target, flags, binary, features } = build;
    let (mut cargo, folder) = (cargo(), root().join("target/firmware"));
    cargo.current_dir(root().join(package)).args(["build", "--locked", "--release"]);
    cargo.args(["--target", target, "--bin", binary, "--features", features]);
    cargo.arg("--target-dir").arg(&folder).env_remove("RUSTFLAGS");
    cargo.envs(flags.map(|flags| ("RUSTFLAGS", flags)));
    if let Some(toolchain) = &args.toolchain {
        use_toolchain(&mut cargo, toolchain, "-Zbuild-std=core")?;
    }
    output_of(&mut cargo).with_context(|| {
        format!("building {binary}; without --toolchain, run `rustup target add {target}` first")
    })?;
    Ok(folder.join(target).join("release").join(binary))
}

/// In bytes. Flash holds the code and the constants.
#[derive(Clone, Copy)]
struct Sizes {
    code: u64,
    constants: u64,
    ram: u64,
}

impl Sizes {
    /// Sections are told by name: one that holds any string is not read-only data to `object`.
    fn of(path: &Path) -> anyhow::Result<Self> {
        let bytes = std::fs::read(path)?;
        let file = object::File::parse(bytes.as_slice())?;
        let size = |name| file.section_by_name(name).map_or(0, |section| section.size());
        Ok(Self {
            code: size(".text"),
            constants: size(".rodata") + size(".data"),
            ram: size(".data") + size(".bss"),
        })
    }

    fn beyond(self, other: Self) -> Self {
        Self {
            code: self.code - other.code,
            constants: self.constants.saturating_sub(other.constants),
            ram: self.ram - other.ram,
        }
    }

    fn flash(self) -> u64 {
        self.code + self.constants
    }
}

/// The files of `hd44780-proto`'s dialects that a firmware has code from.
fn dialects_in(path: &Path) -> anyhow::Result<Vec<&'static str>> {
    let bytes = std::fs::read(path)?;
    let file = object::File::parse(bytes.as_slice())?;
    let is_linked = |name: &&str| {
        file.symbols().any(|symbol| symbol.name().is_ok_and(|symbol| symbol.contains(name)))
    };
    Ok(["aip31068", "ks0073", "st703x", "us2066", "ws0010"].into_iter().filter(is_linked).collect())
}

fn thumb(args: &Args) -> anyhow::Result<()> {
    let measure = |binary, features| {
        let flags = Some("-Clink-arg=-Tlink.x");
        let built =
            build(args, Build { package: FIRMWARE, target: THUMB, flags, binary, features })?;
        let named: &[&str] = match binary {
            "everything" => return Sizes::of(&built),
            "hello-st7032" => &["st703x"],
            _ => &[],
        };
        let linked = dialects_in(&built)?;
        ensure!(linked == named, "{binary} holds the dialects {linked:?}");
        Sizes::of(&built)
    };
    let baseline = measure("baseline", "")?;
    println!("{THUMB}, opt-level z with LTO; bytes beyond a firmware that only uses the bus");
    println!("{:44}{:>8}{:>11}{:>8}{:>8}", "", "code", "constants", "flash", "RAM");
    for (binary, features, about) in [
        ("hello", "no-panic", "hello world on a PCF8574"),
        ("hello-st7032", "no-panic", "hello world on an ST7032"),
        ("everything", "no-panic", "every call and dialect, on five transports"),
        ("screen", "", "driver and a 20x4 screen, without the font"),
        ("screen", "font", "driver and a 20x4 screen, with the font"),
        ("hello-hd44780-driver", "", "hello world with hd44780-driver 0.4"),
        ("hello-i2c-character-display", "", "hello world with i2c-character-display 0.6"),
    ] {
        let sizes = measure(binary, features)?.beyond(baseline);
        let ram = if binary == "everything" { "-".into() } else { sizes.ram.to_string() };
        println!("{about:44}{:>8}{:>11}{:>8}{ram:>8}", sizes.code, sizes.constants, sizes.flash());
        ensure!(
            binary != "hello" || sizes.flash() <= HELLO_BUDGET,
            "hello world is over its budget of {HELLO_BUDGET} bytes"
        );
    }
    println!(
        "The first three link with a panic handler that cannot be linked, so they hold no panic.\n"
    );
    for binary in EXAMPLES {
        let package = &format!("docs/examples/{binary}");
        let built =
            build(args, Build { package, target: THUMB, flags: None, binary, features: "" })?;
        println!(
            "{package} builds: {} bytes of flash, its HAL included",
            Sizes::of(&built)?.flash()
        );
    }
    Ok(())
}

/// simavr's `.mmcu` section: tags with a length, here to trace all of PORTD into a file.
fn trace_request(file: &str) -> Vec<u8> {
    let tag = |tag: u8, head: &[u8], text: &str, room: usize| {
        let mut bytes = [&[tag, (head.len() + room) as u8], head, text.as_bytes()].concat();
        bytes.resize(2 + head.len() + room, 0);
        bytes
    };
    [
        tag(1, &[], "atmega328p", 64),
        tag(2, &16_000_000u32.to_le_bytes(), "", 0),
        tag(12, &[], file, 64),
        tag(14, &[0, 0x2B, 0], "PORTD", 32),
    ]
    .concat()
}

fn avr(args: &Args) -> anyhow::Result<()> {
    let flags = Some("-Ctarget-cpu=atmega328p");
    let uno = Build { package: FIRMWARE, target: "avr-none", flags, binary: "uno", features: "" };
    let firmware = build(args, uno)?.with_extension("elf");
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("request"), trace_request("pins.vcd"))?;
    output_of(
        Command::new("avr-objcopy")
            .current_dir(&folder)
            .args(["--add-section", ".mmcu=request"])
            .arg(&firmware)
            .arg("traced.elf"),
    )?;
    output_of(Command::new("timeout").current_dir(&folder).args(["60", "simavr", "traced.elf"]))?;

    let mut options = Options::default();
    (options.geometry, options.controller) = (Some(Geometry::G16X2), Profile::ANY);
    let mut decoder = Decoder::new(Capture::open(folder.path().join("pins.vcd"))?, &options)?;
    let (report, shown) = (decoder.finish()?, decoder.glass().to_string());
    ensure!(shown == "Hello from AVR ₁\nATmega328P      ", "the AVR firmware shows\n{shown}");
    ensure!(
        report.severity() <= Some(Severity::Note),
        "the AVR firmware breaks a limit: {}",
        report.findings[0]
    );
    let sizes = Sizes::of(&firmware)?;
    let (flash, ram) = (sizes.flash(), sizes.ram);
    println!(
        "\nATmega328P in simavr ({flash} bytes of flash, {ram} of static RAM), decoded with no broken limit:\n{shown}"
    );
    Ok(())
}

fn desktops(args: &Args) -> anyhow::Result<()> {
    let mut cargo = cargo();
    cargo.args(["check", "--locked", "-p", "hd44780-cli", "--target-dir", "target/desktops"]);
    cargo.args(DESKTOPS.iter().flat_map(|target| ["--target", target]));
    if let Some(toolchain) = &args.toolchain {
        use_toolchain(&mut cargo, toolchain, "-Zbuild-std")?;
    }
    let targets = DESKTOPS.join(" ");
    output_of(&mut cargo)
        .with_context(|| format!("without --toolchain, run `rustup target add {targets}` first"))?;
    println!("\nhd44780 passes `cargo check` for {targets}; it was neither linked nor run there");
    Ok(())
}

/// Runs a module's `main`. It gets no imports, so a call of one is an error.
const RUN_WASM: &str = "const code = new WebAssembly.Module(fs.readFileSync(process.argv[1]));
    const refuse = new Proxy({}, { get: (_, name) => () => { throw new Error(`it calls ${name}`); } });
    process.exit(new WebAssembly.Instance(code, new Proxy({}, { get: () => refuse })).exports.main(0, 0));";

fn wasm(args: &Args) -> anyhow::Result<()> {
    let mut cargo = cargo();
    cargo.args([
        "build",
        "--locked",
        "-p",
        "in-memory",
        "--target",
        WASM,
        "--target-dir",
        "target/wasm",
    ]);
    if let Some(toolchain) = &args.toolchain {
        use_toolchain(&mut cargo, toolchain, "-Zbuild-std=std,panic_abort")?;
    }
    output_of(&mut cargo)
        .with_context(|| format!("without --toolchain, run `rustup target add {WASM}` first"))?;
    let module = root().join("target/wasm").join(WASM).join("debug/in-memory.wasm");
    output_of(Command::new("node").args(["-e", RUN_WASM]).arg(module))?;
    println!(
        "\nhd44780-trace and hd44780-report have decoded and reported three captures as {WASM}"
    );
    Ok(())
}

/// Runs the task.
pub fn run(args: &Args) -> anyhow::Result<()> {
    thumb(args)?;
    if args.avr {
        avr(args)?;
    }
    if args.wasm {
        wasm(args)?;
    }
    if args.desktops { desktops(args) } else { Ok(()) }
}

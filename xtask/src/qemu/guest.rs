//! A virtual machine with one USB port, and a shell on its serial line.

use super::{gadgets::Gadget, redirect::Port};
use anyhow::{Context, bail, ensure};
use hd44780_sim::Sim;
use std::{
    io::{BufRead, BufReader, Write},
    os::unix::net::UnixListener,
    path::Path,
    process::{Child, ChildStdin, Command, Stdio},
    sync::mpsc::{self, Receiver},
    time::Duration,
};

/// For one line of output, on a slow and busy machine.
const PATIENCE: Duration = Duration::from_secs(240);

/// QEMU ends with it.
struct Machine(Child);

impl Drop for Machine {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

struct Shell {
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Shell {
    /// The status of the command that is running, and what it prints.
    fn outcome(&self) -> anyhow::Result<(String, String)> {
        let mut output = String::new();
        loop {
            let Ok(line) = self.lines.recv_timeout(PATIENCE) else {
                bail!("the guest has stopped:\n{output}")
            };
            match line.split_once("@@ ") {
                Some((rest, status)) => return Ok((status.to_owned(), output + rest)),
                None => output.extend([&line, "\n"]),
            }
        }
    }
}

pub struct Guest {
    shell: Shell,
    port: Port,
    _machine: Machine,
}

impl Guest {
    /// `system` is what `.ci/guest` has filled. The guest finds `work` as `/work`, and has no network.
    pub fn boot(system: &Path, work: &Path) -> anyhow::Result<Self> {
        ensure!(
            system.join("initramfs").exists(),
            "run `bash .ci/guest {}` first",
            system.display()
        );
        let socket = work.join("usb");
        let listener = UnixListener::bind(&socket)?;
        // A comma would end one of QEMU's values.
        let escaped = |path: &Path| path.display().to_string().replace(',', ",,");
        let mut qemu = Command::new("qemu-system-x86_64");
        qemu.args([
            "-nodefaults",
            "-no-reboot",
            "-display",
            "none",
            "-m",
            "512",
            "-serial",
            "stdio",
        ]);
        qemu.arg("-kernel").arg(system.join("kernel")).arg("-initrd").arg(system.join("initramfs"));
        qemu.args(["-append", "console=ttyS0 loglevel=1 panic=-1"]);
        for (tag, path) in
            [("usr", Path::new("/usr")), ("python", &system.join("python")), ("work", work)]
        {
            let options = "security_model=none,readonly=on,multidevs=remap";
            qemu.args([
                "-virtfs",
                &format!("local,path={},mount_tag={tag},{options}", escaped(path)),
            ]);
        }
        qemu.args(["-chardev", &format!("socket,id=usb,path={}", escaped(&socket))]);
        qemu.args(["-device", "qemu-xhci", "-device", "usb-redir,chardev=usb"]);
        let started = qemu.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut machine =
            Machine(started.context("cannot run qemu-system-x86_64; is it installed?")?);
        let (input, output) =
            machine.0.stdin.take().zip(machine.0.stdout.take()).context("no pipes")?;
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        let shell = Shell { input, lines };
        shell.outcome().context("booting")?;
        Ok(Self { shell, port: Port::serve(listener.accept()?.0)?, _machine: machine })
    }

    /// Runs a line of shell, which must end with this status and print all of these texts.
    pub fn expect(&mut self, line: &str, status: u8, texts: &[&str]) -> anyhow::Result<String> {
        writeln!(self.shell.input, "{line}")?;
        let (ended, output) = self.shell.outcome().context(line.to_owned())?;
        self.port.check().with_context(|| format!("`{line}` misused the emulated device"))?;
        ensure!(
            ended == status.to_string() && texts.iter().all(|text| output.contains(text)),
            "`{line}` should end with {status} and print {texts:?}, but ended with {ended} and printed:\n{output}"
        );
        Ok(output)
    }

    pub fn run(&mut self, line: &str) -> anyhow::Result<String> {
        self.expect(line, 0, &[])
    }

    /// Waits until a shell condition holds.
    pub fn wait_for(&mut self, condition: &str) -> anyhow::Result<()> {
        self.run(&format!(
            "for try in $(seq 600); do {condition} && exit; sleep 0.1; done; dmesg | tail; exit 1"
        ))
        .map(drop)
    }

    /// Plugs a device in, and waits for the file that its driver makes.
    pub fn plug(
        &mut self,
        gadget: impl Gadget + 'static,
        sim: &Sim,
        file: &str,
    ) -> anyhow::Result<()> {
        self.port.plug(Some((Box::new(gadget), sim.clone())));
        self.wait_for(&format!("[ -e {file} ]"))
    }

    pub fn unplug(&mut self) -> anyhow::Result<()> {
        self.port.plug(None);
        self.wait_for("! ls /sys/bus/usb/devices | grep -q -- '^.-[1-9]'")
    }
}

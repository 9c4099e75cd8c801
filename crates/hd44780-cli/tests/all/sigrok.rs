//! Recordings of the simulator, read by `sigrok-cli` as an independent decoder.

use crate::support::{Folder, Run};
use hd44780_proto::SpiChip;
use hd44780_trace::{
    capture::Capture,
    stage::{I2cDecoder, I2cKind, Port, SpiDecoder, SpiLines},
};
use std::process::Command;

#[test]
fn sigrok_reads_the_same_i2c_bytes() {
    for (bus, clock) in [("pcf8574", "100kHz"), ("mcp23008", "400kHz"), ("mcp23017", "1MHz")] {
        let folder = Folder::new();
        folder.record(&format!("--bus {bus} --i2c-clock {clock}"), "startup\nwrite \"Same bytes\"");
        assert_eq!(folder.screen("in.vcd")[0], "Same bytes");

        let (mut i2c, mut ours) = (I2cDecoder::new(0, 1), Vec::new());
        for change in Capture::open(folder.path("in.vcd")).unwrap().changes() {
            i2c.push(change.unwrap(), |event| {
                ours.push(match event.kind {
                    I2cKind::Address { read, .. } => {
                        let direction = if read { "read" } else { "write" };
                        format!("Address {direction}: {:02X}", event.device.address)
                    }
                    I2cKind::Write { byte, .. } => format!("Data write: {byte:02X}"),
                    I2cKind::Read { byte } => format!("Data read: {byte:02X}"),
                    other => panic!("{other:?}"),
                })
            });
        }

        let mut sigrok = Command::new("sigrok-cli");
        sigrok.args(["-I", "vcd:downsample=50", "-P", "i2c:scl=SCL:sda=SDA", "-i"]);
        let run = Run::of(sigrok.arg(folder.path("in.vcd"))).exits(0);
        let theirs: Vec<_> = run
            .stdout
            .lines()
            .filter_map(|line| line.strip_prefix("i2c-1: "))
            .filter(|line| line.starts_with("Address") || line.starts_with("Data"))
            .collect();
        assert!(ours.len() > 60);
        assert_eq!(ours, theirs, "{bus}");
    }
}

#[test]
fn sigrok_reads_the_same_spi_bytes() {
    for (chip, select, frame) in [(SpiChip::Hc595, "LATCH", 1), (SpiChip::Mcp23s17, "CS", 3)] {
        let folder = Folder::new();
        folder.record(&format!("--bus {}", chip.name()), "startup\nwrite \"Same bytes\"");
        assert_eq!(folder.screen("in.vcd")[0], "Same bytes");

        let mut spi = SpiDecoder::new(chip, SpiLines::new(0, 1, 2, None), 0, 0);
        let changes = Capture::open(folder.path("in.vcd")).unwrap().changes();
        let mut ours: Vec<u8> = changes
            .filter_map(|change| match spi.push(change.unwrap())? {
                Port::Driven(pins) => Some(pins.to_le_bytes()[frame / 2]),
                _ => None,
            })
            .collect();

        let mut sigrok = Command::new("sigrok-cli");
        let decoder = format!("spi:clk=SCK:mosi=MOSI:cs={select}");
        sigrok.args(["-I", "vcd:downsample=50", "-A", "spi=mosi-data", "-P", &decoder, "-i"]);
        let run = Run::of(sigrok.arg(folder.path("in.vcd"))).exits(0);
        let bytes = run.stdout.lines().filter_map(|line| line.strip_prefix("spi-1: "));
        let bytes: Vec<u8> = bytes.map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
        // An MCP23S17's port B is at 0x15. Its set-up makes ours report the port too.
        let port = |frame: &[u8]| match *frame {
            [value] | [0x40, 0x15, value] => Some(value),
            _ => None,
        };
        let mut theirs: Vec<u8> = bytes.chunks(frame).filter_map(port).collect();
        for values in [&mut ours, &mut theirs] {
            values.dedup();
            values.drain(..values.iter().position(|&value| value == 0x80).unwrap());
        }
        assert!(ours.len() > 60);
        assert_eq!(ours, theirs, "{chip:?}");
    }
}

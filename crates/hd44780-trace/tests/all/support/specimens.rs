//! Sound files of every format, each of which writes the greeting, for mutation to start from.

use super::{binary, designs, logs, on_chip, pack, scopes, text, traffic};

/// Readers that take the same kind of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Sigrok,
    Dsview,
    Sal,
    SaleaeExport,
    Vcd,
    Csv,
    Logs,
    /// VCDs with scopes and vectors.
    Designs,
    /// Tables of volts.
    Scopes,
    SigrokAnalog,
    SigrokBits,
    Esphome,
    /// Whole ZIP, gzip and UTF-16 files, checksums included.
    Wrappings,
}

impl Family {
    /// Archives and folders are [flattened](pack::flatten), so that no checksum hides a change.
    pub fn specimens(self) -> Vec<Vec<u8>> {
        let (wave, log) = (&traffic::parallel(), &traffic::backpack());
        let wire = &traffic::wire(log);
        let flat = |all: &[pack::Members]| all.iter().map(pack::flatten).collect();
        let bytes = |all: &[String]| all.iter().map(|text| text.clone().into()).collect();
        match self {
            Self::Sigrok => flat(&[
                binary::sigrok_v1(wave, 1),
                binary::sigrok_v2(wave, 2, 51),
                binary::sigrok_v2(wire, 1, 1024),
            ]),
            Self::Dsview => flat(&[binary::dsview(wave, 9), binary::dsview(wire, 128)]),
            Self::Sal => flat(&[
                binary::sal(wave, 1, 100),
                binary::sal(wave, 2, 100),
                binary::sal(wire, 3, 1000),
            ]),
            Self::SaleaeExport => {
                flat(&[binary::saleae_export(wave, 0), binary::saleae_export(wave, 1)])
            }
            Self::Vcd => {
                bytes(&[text::sigrok_vcd(wave), text::simulator_vcd(wave), text::sigrok_vcd(wire)])
            }
            Self::Csv => bytes(&[
                text::saleae1_csv(wave),
                text::saleae2_csv(wave),
                text::saleae2_csv(wave).replace(',', ";").replace('.', ","),
                text::saleae2_iso_csv(wave),
                text::kingst_csv(wave),
                text::sigrok_csv(wave),
                text::sigrok_timed_csv(wave),
                text::dsview_csv(wave),
                text::waveforms_csv(wave),
                text::waveforms_raw_csv(wave),
                on_chip::ila(wave, &on_chip::PORT, Some("HEX")),
                on_chip::ila(wave, &on_chip::PORT, None),
                on_chip::signal_tap(wave, "us", 10),
            ]),
            Self::Logs => bytes(&[
                logs::saleae_export(log, true, logs::ascii),
                logs::saleae_export(log, false, logs::hex),
                logs::kingst_packets(log),
                logs::saleae_table(log),
                logs::saleae_results(log),
                logs::saleae_terminal(log),
                logs::sigrok_cli(log),
                logs::pulseview(log),
                logs::dsview(log),
                logs::bus_pirate(log),
                logs::ftrace(log),
                logs::smbus_ftrace(log),
            ]),
            Self::Designs => {
                let word: designs::Drive =
                    |step| designs::bits(step.byte << 8 | step.e << 1 | step.rs);
                let nameless =
                    designs::dump(&[("wire 16 soc.gpio [15:0]", word)], "Hello", 2_000_000);
                bytes(&[designs::nested("Hello"), nameless])
            }
            Self::Scopes => scopes::tables(wave).into_iter().map(|table| table.2.into()).collect(),
            Self::SigrokAnalog => flat(&[0, 2].map(|logic| scopes::sigrok_session(wave, logic))),
            Self::SigrokBits => bytes(&[text::sigrok_bits(wave), text::sigrok_bits(wire)]),
            Self::Esphome => bytes(&[0, 1, 2].map(|generation| logs::esphome(log, generation))),
            Self::Wrappings => {
                let archives = [
                    pack::deflated(&binary::sigrok_v2(wave, 1, 64)),
                    pack::stored(&binary::dsview(wave, 32)),
                    pack::deflated(&binary::sal(wave, 3, 100)),
                    pack::gzip(pack::stored(&binary::sigrok_v1(wave, 1))),
                ];
                let texts = pack::resaved(&text::sigrok_vcd(wave)).into_iter().take(5);
                archives.into_iter().chain(texts.map(|(_, bytes)| bytes)).collect()
            }
        }
    }
}

/// Scripts that use every statement between them.
pub const SCRIPTS: [&str; 3] = [
    "rom a00\ngeometry 16x2\nstartup\nclear\nhome\nentry increment\ndisplay on\ngoto 0x40\n\
     write \"21°C \\x01\" 0x41  # a comment\nwait 2ms\nbacklight on\ncommand 0x0C\n\
     glyph 1 \"..... .#.#. ##### ##### .###. ..#.. ..... .....\"\n\
     repeat 3 {\n  controller 2\n  write \"ä\"\n}\n",
    "...\nfunction 4-bit 2-line 5x8\nrepeat 0..4 {\n  any\n  repeat 1.. {\n    status\n  }\n}\n\
     goto ?\ncgram ?\ncommand ?\nread\nread \"a\" ?\nwait 1ms..5ms\nwrite * ?\n",
    "...\nwait ..50ms\nwrite \"He\" ? *\nscreen \"Hello\" \"\"\n",
];

/// Values of `--pins` for [`designs::nested`].
pub const PINS: [&str; 2] =
    ["rs=tb.rs,rw=none,e=dut.en,data=dout[7:0]", "e=#2,data=tb.dout,vcc=clk~0"];

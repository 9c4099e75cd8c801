//! Dumps of simulated designs, drawn from what each signal has at each step.

/// RS and the byte of each write: start-up, and then text.
pub fn writes(text: &str) -> Vec<(u64, u64)> {
    let instructions = [0x38, 0x38, 0x38, 0x0C, 0x01, 0x06].map(|byte| (0, byte));
    instructions.into_iter().chain(text.bytes().map(|byte| (1, byte.into()))).collect()
}

/// What a working 8-bit design has at one of the four steps of a write.
#[derive(Clone, Copy)]
pub struct Step {
    pub number: usize,
    pub e: u64,
    pub rs: u64,
    pub byte: u64,
}

/// The digits of a signal at a step.
pub type Drive = fn(Step) -> String;

pub fn bits(value: u64) -> String {
    format!("{value:b}")
}

pub const E: Drive = |step| bits(step.e);
pub const RS: Drive = |step| bits(step.rs);
pub const BYTE: Drive = |step| bits(step.byte);
pub const LOW: Drive = |_| bits(0);
pub const CLOCK: Drive = |step| bits(step.number as u64 % 2);

/// Each signal is a type, a width and a path, as in `wire 8 tb.dut.data [7:0]`. A step takes `nanos`.
pub fn dump(signals: &[(&str, Drive)], text: &str, nanos: usize) -> String {
    let (mut vcd, mut open) = ("$timescale 1ns $end\n".to_owned(), Vec::new());
    for (index, (declaration, _)) in signals.iter().enumerate() {
        let [kind, width, path] = declaration.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{declaration}")
        };
        let mut scopes: Vec<_> = path.split('.').collect();
        let name = scopes.pop().unwrap();
        let shared = open.iter().zip(&scopes).take_while(|(a, b)| a == b).count();
        vcd += &"$upscope $end\n".repeat(open.len() - shared);
        vcd.extend(scopes[shared..].iter().map(|scope| format!("$scope module {scope} $end\n")));
        vcd += &format!("$var {kind} {width} s{index} {name} $end\n");
        open = scopes;
    }
    vcd += "$enddefinitions $end\n";
    let mut last = vec![String::new(); signals.len()];
    for (number, (rs, byte)) in writes(text).into_iter().flat_map(|write| [write; 4]).enumerate() {
        vcd += &format!("#{}\n", number * nanos);
        let step = Step { number, e: u64::from(number % 4 == 1), rs, byte };
        for (index, digits) in signals.iter().map(|signal| signal.1(step)).enumerate() {
            if std::mem::replace(&mut last[index], digits.clone()) != digits {
                vcd += &format!("b{digits} s{index}\n");
            }
        }
    }
    vcd
}

/// A bench around a design, with the host's side, copies of the ports and a counter.
pub fn nested(text: &str) -> String {
    let signals = [
        ("reg 1 tb.clk", CLOCK),
        ("reg 1 tb.enable", |step| bits(u64::from(step.number % 4 == 0))),
        ("wire 1 tb.en", E),
        ("wire 1 tb.rs", RS),
        ("wire 8 tb.dout [7:0]", BYTE),
        ("reg 1 tb.dut.en", E),
        ("reg 1 tb.dut.rs", RS),
        ("reg 8 tb.dut.dout [7:0]", BYTE),
        ("integer 48 tb.dut.count", |step| bits(step.number as u64)),
    ];
    dump(&signals, text, 2_000_000)
}

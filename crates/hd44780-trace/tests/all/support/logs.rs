//! I2C transactions as the logs of analyzers and kernels.

use super::{
    text::seconds,
    traffic::{BYTE_MICROS, Transaction},
};

/// How Saleae's exports spell a byte.
pub type Radix = fn(u8) -> String;

pub fn hex(byte: u8) -> String {
    format!("0x{byte:02X}")
}

pub fn decimal(byte: u8) -> String {
    byte.to_string()
}

pub fn ascii(byte: u8) -> String {
    match byte {
        b'\r' | b'\n' | b'\t' => byte.escape_ascii().to_string(),
        b' ' => "' '".into(),
        b',' => "COMMA".into(),
        b'!'..=b'~' => char::from(byte).into(),
        _ => format!("'{byte}'"),
    }
}

fn direction(transaction: &Transaction) -> &'static str {
    if transaction.read { "Read" } else { "Write" }
}

fn answer(acked: bool) -> &'static str {
    if acked { "ACK" } else { "NAK" }
}

/// The I2C analyzer's export. Logic 1.x counts packets and includes R/W in the address.
pub fn saleae_export(transactions: &[Transaction], logic1: bool, radix: Radix) -> String {
    let mut text = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n".to_owned();
    for (index, transaction) in transactions.iter().enumerate() {
        let (packet, address) =
            if logic1 { (index, transaction.first_byte()) } else { (0, transaction.address) };
        let (address, direction) = (radix(address), direction(transaction));
        if !transaction.answered() {
            text += &format!("{},,{address},,{direction},NAK\n", seconds(transaction.micros, 9));
        }
        for (micros, byte, acked) in transaction.data() {
            let (time, byte, answer) = (seconds(micros, 9), radix(byte), answer(acked));
            text += &format!("{time},{packet},{address},{byte},{direction},{answer}\n");
        }
    }
    text
}

/// Kingst's export with a row for each transaction, which has none for an unanswered address.
pub fn kingst_packets(transactions: &[Transaction]) -> String {
    let mut text = "Time[s],Packet ID,Address,Read/Write,Data\n".to_owned();
    for (index, transaction) in transactions.iter().filter(|each| each.answered()).enumerate() {
        let (time, address) = (seconds(transaction.micros, 9), hex(transaction.first_byte()));
        let bytes = transaction.bytes.iter().copied().map(hex).collect::<Vec<_>>().join(" ");
        text += &format!("{time},{index},{address},{},{bytes}\n", direction(transaction));
    }
    text
}

pub fn saleae_table(transactions: &[Transaction]) -> String {
    let mut text =
        "name,type,start_time,duration,\"ack\",\"address\",\"read\",\"data\"\n".to_owned();
    let mut row = |kind, micros, fields: &str| {
        text += &format!("\"I2C\",\"{kind}\",{},8.7e-05,{fields}\n", seconds(micros, 6));
    };
    for transaction @ &Transaction { micros, address, read, .. } in transactions {
        row("start", micros - 5, ",,,");
        row("address", micros, &format!("{},{},{read},", transaction.answered(), hex(address)));
        for (micros, byte, acked) in transaction.data() {
            row("data", micros, &format!("{acked},,,{}", hex(byte)));
        }
        row("stop", transaction.end(), ",,,");
    }
    text
}

/// Logic 1.x's decoded results.
pub fn saleae_results(transactions: &[Transaction]) -> String {
    let mut text = "Time [s], Analyzer Name, Decoded Protocol Result\n".to_owned();
    let mut row = |micros, subject: String, acked| {
        text += &format!("{},I2C,{subject} + {}\n", seconds(micros, 15), answer(acked));
    };
    for transaction in transactions {
        let (direction, address) = (direction(transaction), hex(transaction.first_byte()));
        row(
            transaction.micros,
            format!("Setup {direction} to [{address}]"),
            transaction.answered(),
        );
        transaction.data().for_each(|(micros, byte, acked)| row(micros, hex(byte), acked));
    }
    text
}

/// Logic 2's terminal.
pub fn saleae_terminal(transactions: &[Transaction]) -> String {
    let line = |transaction: &Transaction| {
        let bytes: String =
            transaction.bytes.iter().map(|&byte| format!(" {}", hex(byte))).collect();
        let rest = if transaction.answered() { format!("ack data:{bytes}") } else { "nak".into() };
        format!(
            "{} to {} {rest}\n",
            direction(transaction).to_lowercase(),
            hex(transaction.address)
        )
    };
    transactions.iter().map(line).collect()
}

/// The annotations of sigrok's decoder, each as `line` spells its microseconds and its text.
fn annotations(transactions: &[Transaction], line: impl Fn(u64, &str) -> String) -> String {
    let mut text = String::new();
    for transaction @ &Transaction { micros, address, .. } in transactions {
        let lower = direction(transaction).to_lowercase();
        let ack =
            |micros, acked| line(micros + BYTE_MICROS - 10, if acked { "ACK" } else { "NACK" });
        text += &line(micros - 5, "Start");
        text += &line(micros + 70, direction(transaction));
        text += &line(micros, &format!("Address {lower}: {address:02X}"));
        text += &ack(micros, transaction.answered());
        for (micros, byte, acked) in transaction.data() {
            text += &line(micros, &format!("Data {lower}: {byte:02X}"));
            text += &ack(micros, acked);
        }
        text += &line(transaction.end(), "Stop");
    }
    text
}

pub fn sigrok_cli(transactions: &[Transaction]) -> String {
    annotations(transactions, |_, text| format!("i2c-1: {text}\n"))
}

/// Sampled at 1 MHz, which the file does not say.
pub fn pulseview(transactions: &[Transaction]) -> String {
    annotations(transactions, |at, text| format!("{at}-{} I²C: Address/data: {text}\n", at + 10))
}

pub fn dsview(transactions: &[Transaction]) -> String {
    let rows = annotations(transactions, |micros, text| format!("{micros}000.00,{text}\n"));
    let rows: String = rows.lines().zip(1..).map(|(row, id)| format!("{id},{row}\n")).collect();
    format!("Id,Time[ns],1:I²C: Address/Data\n{rows}")
}

pub fn bus_pirate(transactions: &[Transaction]) -> String {
    let byte = |byte, acked| format!("{}{}", hex(byte), if acked { '+' } else { '-' });
    let bracketed = |transaction: &Transaction| {
        let data: String = transaction.data().map(|(_, value, acked)| byte(value, acked)).collect();
        format!("[{}{data}]", byte(transaction.first_byte(), transaction.answered()))
    };
    format!(
        "I2C>(2)\nSniffer\nAny key to exit\n{}\n",
        transactions.iter().map(bracketed).collect::<String>()
    )
}

fn trace_line(micros: u64, event: &str) -> String {
    format!("         python3-812     [001] ..... {}: {event}\n", seconds(micros, 6))
}

/// The kernel's `i2c` events, on bus 1.
pub fn ftrace(transactions: &[Transaction]) -> String {
    let mut text = "# tracer: nop\n#\n".to_owned();
    for transaction @ &Transaction { micros, address, read, .. } in transactions {
        let bytes: Vec<_> = transaction.bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        let message =
            format!("i2c-1 #0 a={address:03x} f={:04x} l={}", u8::from(read), bytes.len());
        let (end, bytes) = (transaction.end(), bytes.join("-"));
        if read {
            text += &trace_line(micros, &format!("i2c_read: {message}"));
            text += &trace_line(end, &format!("i2c_reply: {message} [{bytes}]"));
        } else {
            text += &trace_line(micros, &format!("i2c_write: {message} [{bytes}]"));
        }
        let status = if transaction.answered() { 1 } else { -121 };
        text += &trace_line(end, &format!("i2c_result: i2c-1 n=1 ret={status}"));
    }
    text
}

/// The kernel's `smbus` events for writes, with a `BYTE` call for each byte.
pub fn smbus_ftrace(transactions: &[Transaction]) -> String {
    let mut text = String::new();
    for transaction in transactions {
        for (micros, byte, _) in transaction.data() {
            let call = format!("i2c-1 a={:03x} f=0000 c={byte:x} BYTE", transaction.address);
            text += &trace_line(micros, &format!("smbus_write: {call} l=0 []"));
            text += &trace_line(micros + 80, &format!("smbus_result: {call} wr res=0"));
        }
    }
    text
}

/// ESPHome's log, between other lines and in colour: 0 is its oldest form, and 2 its newest.
pub fn esphome(transactions: &[Transaction], generation: u8) -> String {
    let lines = |own: &Transaction| {
        let (address, digits) = (own.address, own.bytes.iter().map(|byte| format!("{byte:02X}")));
        let way = if own.read { "RX" } else { "TX" };
        let mut lines = match generation {
            0 => {
                let first = match own.read {
                    true => format!("Requesting {} bytes from 0x{address:02X}:", own.bytes.len()),
                    false => format!("Beginning Transmission to 0x{address:02X}:"),
                };
                let verb = if own.read { "Received" } else { "Writing" };
                let bytes =
                    own.bytes.iter().map(|byte| format!("    {verb} 0b{byte:08b} (0x{byte:02X})"));
                [first].into_iter().chain(bytes).collect()
            }
            1 => vec![format!("0x{address:02X} {way} {}", digits.collect::<String>())],
            _ => vec![format!("0x{address:02X} {way} {}", digits.collect::<Vec<_>>().join("."))],
        };
        let failure = [
            "    Transmission ended. Status code: 0x02",
            "TX failed: not acknowledged: 2",
            "TX to 3F failed: not acked",
        ];
        lines.extend((!own.answered()).then(|| failure[usize::from(generation)].into()));
        lines
    };
    let tag = ["i2c", "i2c.arduino", "i2c.idf"][usize::from(generation)];
    let tagged = |line| {
        format!(
            "[09:15:02]\x1b[0;38m[VV][{tag}:124]: {line}\x1b[0m\n[09:15:02][D][sensor:094]: 0x27 TX 00\n"
        )
    };
    transactions.iter().flat_map(lines).map(tagged).collect()
}

//! A stand-in for the kernel, with a simulated module behind it.
//!
//! This program defines `ioctl` itself, so the linker binds the crates' calls to it instead of to
//! the C library's. The layouts are those of `linux/i2c-dev.h` and `linux/gpio.h`.
#![allow(unsafe_code, reason = "standing in for ioctl means following its pointers")]

use embedded_hal::{
    delay::DelayNs,
    digital::{InputPin, OutputPin},
    i2c::{I2c, Operation},
};
use hd44780_proto::Line;
use hd44780_sim::{Pin, Sim};
use libc::{c_int, c_ulong, c_void};
use std::{cell::RefCell, collections::HashMap, os::fd::IntoRawFd, slice, time::Instant};

pub const I2C_SLAVE: u32 = 0x0703;
pub const I2C_RDWR: u32 = 0x0707;
const I2C_PEC: u32 = 0x0708;
const I2C_SMBUS: u32 = 0x0720;
pub const CHIP_INFO: u32 = 0x8044_B401;
const V1_LINE_INFO: u32 = 0xC048_B402;
pub const V1_GET_LINE: u32 = 0xC16C_B403;
const V1_GET_VALUES: u32 = 0xC040_B408;
const V1_SET_VALUES: u32 = 0xC040_B409;
pub const V2_LINE_INFO: u32 = 0xC100_B405;
pub const V2_GET_LINE: u32 = 0xC250_B407;
const V2_SET_CONFIG: u32 = 0xC110_B40D;
const V2_GET_VALUES: u32 = 0xC010_B40E;
const V2_SET_VALUES: u32 = 0xC010_B40F;

/// The kinds of SMBus call.
pub const BYTE: u32 = 1;
pub const BYTE_DATA: u32 = 2;
pub const WORD_DATA: u32 = 3;
pub const I2C_BLOCK: u32 = 8;

#[repr(C)]
struct Message {
    address: u16,
    flags: u16,
    length: u16,
    buffer: *mut u8,
}

#[repr(C)]
struct Messages(*const Message, u32);

#[repr(C)]
struct SmbusCall {
    is_read: u8,
    command: u8,
    kind: u32,
    data: *mut u8,
}

#[repr(C)]
struct V1Request {
    offsets: [u32; 64],
    flags: u32,
    values: [u8; 64],
    label: [u8; 32],
    lines: u32,
    handle: c_int,
}

#[repr(C)]
struct V2Config {
    flags: u64,
    attribute_count: u32,
    padding: [u32; 5],
    /// Each has a kind, a value and a mask of lines.
    attributes: [[u64; 3]; 10],
}

impl V2Config {
    fn level(&self) -> Option<bool> {
        let attributes = &self.attributes[..self.attribute_count as usize];
        let is_high =
            attributes.iter().any(|&[kind, bits, mask]| kind == 2 && bits & mask & 1 != 0);
        (self.flags & 8 != 0).then_some(is_high)
    }
}

#[repr(C)]
struct V2Request {
    offsets: [u32; 64],
    consumer: [u8; 32],
    config: V2Config,
    lines_and_padding: [u32; 7],
    handle: c_int,
}

/// How one kernel or adapter differs from another.
#[derive(Clone, Copy)]
pub struct Quirks {
    /// A request that fails, and its error number.
    pub failure: Option<(u32, c_int)>,
    /// The error number for an address that does not answer.
    pub absent: c_int,
    pub longest_message: u16,
    pub smbus_calls: &'static [u32],
}

/// Like a Raspberry Pi.
pub const PLAIN: Quirks =
    Quirks { failure: None, absent: libc::EREMOTEIO, longest_message: 8192, smbus_calls: &[] };

/// Line offsets are the numbers of the module's lines.
struct Kernel {
    sim: Sim,
    quirks: Quirks,
    last_call: Instant,
    address: u8,
    handles: HashMap<c_int, Pin>,
}

thread_local!(static KERNEL: RefCell<Option<Kernel>> = const { RefCell::new(None) });

/// Takes over this thread's `ioctl` calls.
pub fn boot(sim: &Sim, quirks: Quirks) {
    let (sim, last_call, handles) = (sim.clone(), Instant::now(), HashMap::new());
    KERNEL.set(Some(Kernel { sim, quirks, last_call, address: 0, handles }));
}

impl Kernel {
    fn transfer(&self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), c_int> {
        self.sim.i2c().transaction(address, operations).map_err(|_| self.quirks.absent)
    }

    /// # Safety
    /// Each message's buffer must be alive, unaliased and as long as it says.
    unsafe fn messages(&self, messages: &[Message]) -> Result<(), c_int> {
        // Like a Raspberry Pi, this adapter lacks I2C_M_NOSTART.
        if messages.iter().any(|each| each.flags > 1 || each.length > self.quirks.longest_message) {
            return Err(libc::EIO);
        }
        // SAFETY: the caller's promise.
        let operation = |&Message { flags, buffer, length, .. }| unsafe {
            match flags {
                0 => Operation::Write(slice::from_raw_parts(buffer, length.into())),
                _ => Operation::Read(slice::from_raw_parts_mut(buffer, length.into())),
            }
        };
        self.transfer(
            messages[0].address as u8,
            &mut Vec::from_iter(messages.iter().map(operation)),
        )
    }

    fn smbus(&self, call: &SmbusCall, data: &mut [u8]) -> Result<(), c_int> {
        use Operation::{Read, Write};
        if !self.quirks.smbus_calls.contains(&call.kind) {
            return Err(libc::EOPNOTSUPP);
        }
        let written = match (call.is_read != 0, call.kind) {
            (true, BYTE) => return self.transfer(self.address, &mut [Read(&mut data[..1])]),
            (true, _) => {
                return self
                    .transfer(self.address, &mut [Write(&[call.command]), Read(&mut data[..1])]);
            }
            (false, BYTE) => &[],
            (false, BYTE_DATA) => &data[..1],
            (false, WORD_DATA) => &data[..2],
            (false, _) => &data[1..=data[0].into()],
        };
        self.transfer(self.address, &mut [Write(&[call.command]), Write(written)])
    }

    fn hold(&mut self, offset: u32, level: Option<bool>) -> c_int {
        let handle = std::fs::File::open("/dev/null").unwrap().into_raw_fd();
        self.handles.insert(handle, self.sim.pin(Line::ALL[offset as usize]));
        self.set(handle, level);
        handle
    }

    fn set(&mut self, handle: c_int, level: Option<bool>) {
        let pin = self.handles.get_mut(&handle).unwrap();
        match level {
            Some(high) => pin.set_state(high.into()).unwrap(),
            None => pin.release(),
        }
    }

    /// # Safety
    /// `argument` must be what the kernel's ABI says for `request`.
    unsafe fn call(
        &mut self,
        file: c_int,
        request: u32,
        argument: *mut c_void,
    ) -> Result<(), c_int> {
        // Sleeps last at least as long as asked, so the module sees waits that are long enough.
        let slept = std::mem::replace(&mut self.last_call, Instant::now()).elapsed();
        self.sim.delay().delay_ns(slept.as_nanos().try_into().unwrap_or(u32::MAX));
        if let Some((_, code)) = self.quirks.failure.filter(|failure| failure.0 == request) {
            return Err(code);
        }
        // SAFETY: each arm uses the type that the ABI gives for its request, and the caller keeps
        // that memory alive and unaliased during the call.
        unsafe {
            match request {
                I2C_PEC | V1_LINE_INFO | V2_LINE_INFO => {}
                I2C_SLAVE => self.address = argument as u8,
                I2C_RDWR => {
                    let Messages(first, count) = argument.cast::<Messages>().read();
                    self.messages(slice::from_raw_parts(first, count as usize))?;
                }
                I2C_SMBUS => {
                    let call = argument.cast::<SmbusCall>().read();
                    match call.data.is_null() {
                        true => self.smbus(&call, &mut [])?,
                        false => self.smbus(&call, slice::from_raw_parts_mut(call.data, 34))?,
                    }
                }
                CHIP_INFO => argument.cast::<u32>().add(16).write(Line::ALL.len() as u32),
                V1_GET_LINE => {
                    let request = &mut *argument.cast::<V1Request>();
                    let level = (request.flags & 2 != 0).then_some(request.values[0] != 0);
                    request.handle = self.hold(request.offsets[0], level);
                }
                V2_GET_LINE => {
                    let request = &mut *argument.cast::<V2Request>();
                    request.handle = self.hold(request.offsets[0], request.config.level());
                }
                V2_SET_CONFIG => self.set(file, (*argument.cast::<V2Config>()).level()),
                // In both versions, the first line's level is the lowest bit of the first byte.
                V1_SET_VALUES | V2_SET_VALUES => self.set(file, Some(*argument.cast::<u8>() != 0)),
                V1_GET_VALUES | V2_GET_VALUES => {
                    let high = self.handles.get_mut(&file).unwrap().is_high().unwrap();
                    argument.cast::<u8>().write(high.into());
                }
                _ => return Err(libc::ENOTTY),
            }
        }
        Ok(())
    }
}

/// # Safety
/// As for the C library's. On these processors a variadic pointer is passed like a fixed one.
// SAFETY: nothing else in this program defines the symbol, and it keeps the contract of `ioctl`.
#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(file: c_int, request: c_ulong, argument: *mut c_void) -> c_int {
    // SAFETY: the caller's promise is passed on, and errno is this thread's own.
    unsafe {
        match KERNEL.with_borrow_mut(|kernel| {
            kernel.as_mut().map(|kernel| kernel.call(file, request as u32, argument))
        }) {
            None => libc::syscall(libc::SYS_ioctl, file, request, argument) as c_int,
            Some(Ok(())) => 0,
            Some(Err(code)) => {
                *libc::__errno_location() = code;
                -1
            }
        }
    }
}

//! A USB port of the guest: the device's end of the usbredir protocol 0.7, on a Unix socket.

use super::gadgets::{Gadget, Identity, Kind, Setup};
use embedded_hal::delay::DelayNs;
use hd44780_sim::Sim;
use std::{
    collections::VecDeque,
    io::{self, Read, Write},
    os::unix::net::UnixStream,
    sync::mpsc::{self, Receiver, RecvTimeoutError, Sender},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

const HELLO: u32 = 0;
const DEVICE_CONNECT: u32 = 1;
const DEVICE_DISCONNECT: u32 = 2;
const INTERFACE_INFO: u32 = 4;
const ENDPOINT_INFO: u32 = 5;
const SET_CONFIGURATION: u32 = 6;
const GET_CONFIGURATION: u32 = 7;
const CONFIGURATION_STATUS: u32 = 8;
const SET_ALTERNATE: u32 = 9;
const GET_ALTERNATE: u32 = 10;
const ALTERNATE_STATUS: u32 = 11;
const START_INTERRUPTS: u32 = 15;
const STOP_INTERRUPTS: u32 = 16;
const INTERRUPT_STATUS: u32 = 17;
const CANCEL: u32 = 21;
const CONTROL: u32 = 100;
const BULK: u32 = 101;
const INTERRUPT: u32 = 103;

const SUCCESS: u8 = 0;
const CANCELLED: u8 = 1;
const STALL: u8 = 4;
/// The device's version, packet sizes, 64-bit IDs and 32-bit lengths: what QEMU's xHCI needs.
const CAPABILITIES: u32 = 0b111_0010;
const IN: u8 = 0x80;
/// A transfer that waits is offered to the device this often.
const TICK: Duration = Duration::from_millis(1);

struct Packet {
    kind: u32,
    id: u64,
    body: Vec<u8>,
}

/// Each side's first packet has an ID of 32 bits.
fn id_length(kind: u32) -> usize {
    if kind == HELLO { 4 } else { 8 }
}

fn read_packet(socket: &mut UnixStream) -> io::Result<Packet> {
    let (mut kind, mut length, mut id) = ([0; 4], [0; 4], [0; 8]);
    socket.read_exact(&mut kind).and_then(|()| socket.read_exact(&mut length))?;
    let (kind, mut body) = (u32::from_le_bytes(kind), vec![0; u32::from_le_bytes(length) as usize]);
    socket.read_exact(&mut id[..id_length(kind)]).and_then(|()| socket.read_exact(&mut body))?;
    Ok(Packet { kind, id: u64::from_le_bytes(id), body })
}

enum Event {
    Packet(Packet),
    Plug(Option<(Box<dyn Gadget>, Sim)>),
}

/// A bulk transfer that waits for the device's data.
struct Waiting {
    id: u64,
    length: usize,
    since: Instant,
}

struct Server {
    socket: UnixStream,
    device: Option<(Box<dyn Gadget>, Sim)>,
    waiting: VecDeque<Waiting>,
    /// The module's clock has followed the wall clock up to this moment.
    clock: Instant,
}

impl Server {
    fn send(&self, kind: u32, id: u64, parts: &[&[u8]]) -> io::Result<()> {
        let body = parts.concat();
        let (length, id) = ((body.len() as u32).to_le_bytes(), id.to_le_bytes());
        (&self.socket)
            .write_all(&[&kind.to_le_bytes(), &length, &id[..id_length(kind)], &body].concat())
    }

    fn send_bulk(
        &self,
        id: u64,
        endpoint: u8,
        status: u8,
        length: usize,
        data: &[u8],
    ) -> io::Result<()> {
        let [first, second, third, fourth] = (length as u32).to_le_bytes();
        self.send(BULK, id, &[&[endpoint, status, first, second, 0, 0, 0, 0, third, fourth], data])
    }

    fn announce(&self, identity: &Identity) -> io::Result<()> {
        let first =
            |value: u8| -> [u8; 32] { std::array::from_fn(|nth| if nth == 0 { value } else { 0 }) };
        self.send(
            INTERFACE_INFO,
            0,
            &[&1u32.to_le_bytes(), &first(0), &first(identity.class), &[0; 64]],
        )?;
        // The tables have the out endpoints, and then the in ones.
        let (mut kinds, mut sizes) = ([0xFF; 32], [64u16; 32]);
        (kinds[0], kinds[16]) = (0, 0);
        for address in Identity::ENDPOINTS {
            let index = usize::from(address >> 3 & 0x10 | address & 0x0F);
            (kinds[index], sizes[index]) =
                (identity.endpoints.map_or(0xFF, |kind| kind as u8), identity.packet_size());
        }
        self.send(
            ENDPOINT_INFO,
            0,
            &[&kinds, &[1; 32], &[0; 32], &sizes.map(u16::to_le_bytes).concat()],
        )?;
        let ids = [identity.vendor, identity.product, identity.version].map(u16::to_le_bytes);
        self.send(
            DEVICE_CONNECT,
            0,
            &[&[1 + u8::from(identity.is_high_speed), 0, 0, 0], &ids.concat()],
        )
    }

    fn control(&self, gadget: &mut dyn Gadget, id: u64, body: &[u8]) -> io::Result<()> {
        let word = |at: usize| u16::from_le_bytes([body[at], body[at + 1]]);
        let setup = Setup {
            request: body[1],
            request_type: body[2],
            value: word(4),
            index: word(6),
            length: word(8),
        };
        let answer = match setup.request_type & !IN {
            0 => gadget.identity().answer(setup),
            _ => gadget.control(setup, &body[10..])?,
        };
        let status = if answer.is_some() { SUCCESS } else { STALL };
        let mut data = answer.filter(|_| setup.request_type & IN != 0).unwrap_or_default();
        data.truncate(setup.length.into());
        let length = if setup.request_type & IN != 0 { data.len() as u16 } else { setup.length };
        self.send(CONTROL, id, &[&body[..3], &[status], &body[4..8], &length.to_le_bytes(), &data])
    }

    fn take(
        &mut self,
        gadget: &mut dyn Gadget,
        Packet { kind, id, body }: Packet,
    ) -> io::Result<()> {
        match (kind, &body[..]) {
            (SET_CONFIGURATION | GET_CONFIGURATION, _) => {
                self.send(CONFIGURATION_STATUS, id, &[&[SUCCESS, 1]])
            }
            (SET_ALTERNATE | GET_ALTERNATE, _) => {
                self.send(ALTERNATE_STATUS, id, &[&[SUCCESS, 0, 0]])
            }
            (START_INTERRUPTS | STOP_INTERRUPTS, endpoint) => {
                self.send(INTERRUPT_STATUS, id, &[&[SUCCESS], endpoint])
            }
            (CONTROL, _) => self.control(gadget, id, &body),
            (BULK, &[IN..=0xFF, _, first, second, _, _, _, _, third, fourth]) => {
                let length = u32::from_le_bytes([first, second, third, fourth]) as usize;
                self.waiting.push_back(Waiting { id, length, since: Instant::now() });
                Ok(())
            }
            (BULK, _) => gadget
                .write(&body[10..])
                .and_then(|()| self.send_bulk(id, body[0], SUCCESS, body.len() - 10, &[])),
            (INTERRUPT, _) => {
                gadget.write(&body[4..]).and_then(|()| self.send(INTERRUPT, id, &[&body[..4]]))
            }
            (CANCEL, _) if self.waiting.iter().any(|waiting| waiting.id == id) => {
                self.waiting.retain(|waiting| waiting.id != id);
                self.send_bulk(id, Identity::ENDPOINTS[0], CANCELLED, 0, &[])
            }
            _ => Ok(()),
        }
    }

    /// Sends what the device has for its in endpoint.
    fn deliver(&mut self, gadget: &mut dyn Gadget) -> io::Result<()> {
        let endpoint = Identity::ENDPOINTS[0];
        if gadget.identity().endpoints == Some(Kind::Interrupt) {
            while let Some(report) = gadget.read(0, Duration::ZERO)? {
                self.send(INTERRUPT, 0, &[&[endpoint, SUCCESS, report.len() as u8, 0], &report])?;
            }
        }
        while let Some(&Waiting { id, length, since }) = self.waiting.front()
            && let Some(data) = gadget.read(length, since.elapsed())?
        {
            self.waiting.pop_front();
            self.send_bulk(id, endpoint, SUCCESS, data.len(), &data)?;
        }
        Ok(())
    }

    fn handle(&mut self, event: Option<Event>) -> io::Result<()> {
        let slept = std::mem::replace(&mut self.clock, Instant::now()).elapsed();
        match (event, self.device.take()) {
            (Some(Event::Plug(new)), old) => {
                self.waiting.clear();
                old.map_or(Ok(()), |_| self.send(DEVICE_DISCONNECT, 0, &[]))?;
                new.as_ref().map_or(Ok(()), |(gadget, _)| self.announce(&gadget.identity()))?;
                self.device = new;
            }
            (event, Some((mut gadget, sim))) => {
                // The guest's sleeps last at least as long as it asked, so the module sees its waits.
                sim.delay().delay_ns(slept.as_nanos().try_into().unwrap_or(u32::MAX));
                if let Some(Event::Packet(packet)) = event {
                    self.take(&mut *gadget, packet)?;
                }
                self.deliver(&mut *gadget)?;
                self.device = Some((gadget, sim));
            }
            _ => {}
        }
        Ok(())
    }

    fn serve(mut self, events: &Receiver<Event>) -> io::Result<()> {
        self.send(HELLO, 0, &[&[0; 64], &CAPABILITIES.to_le_bytes()])?;
        loop {
            match events.recv_timeout(TICK) {
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                event => self.handle(event.ok())?,
            }
        }
    }
}

pub struct Port {
    events: Sender<Event>,
    server: Option<JoinHandle<io::Result<()>>>,
}

impl Port {
    pub fn serve(socket: UnixStream) -> io::Result<Self> {
        let ((events, receiver), mut incoming) = (mpsc::channel(), socket.try_clone()?);
        let packets = events.clone();
        thread::spawn(move || {
            while read_packet(&mut incoming)
                .is_ok_and(|packet| packets.send(Event::Packet(packet)).is_ok())
            {}
        });
        let server =
            Server { socket, device: None, waiting: VecDeque::new(), clock: Instant::now() };
        Ok(Self { events, server: Some(thread::spawn(move || server.serve(&receiver))) })
    }

    /// Plugs in a device with the module behind it, or with `None` pulls it out.
    pub fn plug(&self, device: Option<(Box<dyn Gadget>, Sim)>) {
        // If the server has ended, `check` says why.
        _ = self.events.send(Event::Plug(device));
    }

    /// Fails if a device was misused.
    pub fn check(&mut self) -> io::Result<()> {
        let ended = self.server.take_if(|server| server.is_finished());
        ended.map_or(Ok(()), |server| {
            server.join().unwrap_or_else(|_| Err(io::Error::other("the port panicked")))
        })
    }
}

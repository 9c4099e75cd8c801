//! A sink that executes on the controller model and can be made to fail.

use hd44780_proto::{model::Controller, *};
use hd44780_text::{Glass, Rom};

pub struct Module {
    pub controllers: [Controller; 2],
    pub geometry: Geometry,
    pub rom: &'static Rom,
    pub sent: Vec<Instruction>,
    /// Instructions that will still succeed.
    pub fail_after: Option<usize>,
    /// Every picture that each cell has shown, while this is `Some`.
    pub film: Option<Vec<Vec<Option<[u8; 11]>>>>,
}

impl Module {
    pub fn new(geometry: Geometry, rom: &'static Rom) -> Self {
        let controllers = [Controller::power_on(), Controller::power_on()];
        let mut module =
            Self { controllers, geometry, rom, sent: Vec::new(), fail_after: None, film: None };
        Sink::restart(&mut module, Font::Dots5x8).unwrap();
        module
    }

    pub fn glass(&self) -> Glass<'_> {
        Glass::new(&self.controllers, self.geometry, self.rom)
    }

    pub fn positions(&self) -> impl Iterator<Item = (u8, u8)> + use<> {
        let geometry = self.geometry;
        (0..geometry.rows())
            .flat_map(move |row| (0..geometry.columns()).map(move |column| (column, row)))
    }

    pub fn pictures(&self) -> Vec<Option<[u8; 11]>> {
        self.positions().map(|(column, row)| self.glass().picture(column, row)).collect()
    }

    /// The top `height` dot rows of the first `columns` cells of a row.
    pub fn dots(&self, row: u8, columns: u8, height: usize) -> Vec<String> {
        let cell = |column, y: usize| {
            let rows = self.glass().dots(column, row, hd44780_text::Blink::Character).unwrap();
            format!("{:05b}", rows[y]).replace('0', ".").replace('1', "#")
        };
        (0..height)
            .map(|y| (0..columns).map(|column| cell(column, y)).collect::<Vec<_>>().join(" "))
            .collect()
    }
}

impl SinkState for Module {
    type Error = ();

    fn costs(&self) -> Costs {
        Costs { write: 4, jump: 6 }
    }

    fn address(&self, controller: ControllerId) -> Option<DdramAddress> {
        match self.controllers[controller.index()].location()? {
            Location::Ddram(address) => Some(address),
            Location::Cgram(_) => None,
        }
    }

    fn can_read(&self) -> bool {
        true
    }
}

impl Sink for Module {
    fn send(&mut self, controller: ControllerId, instruction: Instruction) -> Result<(), ()> {
        if let Some(left) = &mut self.fail_after {
            *left = left.checked_sub(1).ok_or(())?;
        }
        self.controllers[controller.index()].execute(instruction);
        self.sent.push(instruction);
        if let Some(mut film) = self.film.take() {
            film.push(self.pictures());
            self.film = Some(film);
        }
        Ok(())
    }

    fn restart(&mut self, font: Font) -> Result<(), ()> {
        let set = FunctionSet { width: Width::Eight, lines: self.geometry.lines(), font };
        self.controllers
            .iter_mut()
            .for_each(|controller| controller.execute(Instruction::FunctionSet(set)));
        Ok(())
    }

    fn read(&mut self, controller: ControllerId, register: Register) -> Result<Option<u8>, ()> {
        let controller = &mut self.controllers[controller.index()];
        if register == Register::Instruction {
            return Ok(controller.location().map(Location::get));
        }
        assert!(controller.is_prefetched());
        let byte = controller.pointed().unwrap_or(0xFF);
        controller.execute(Instruction::ReadData);
        Ok(Some(byte))
    }
}

impl AsyncSink for Module {
    async fn send(&mut self, controller: ControllerId, instruction: Instruction) -> Result<(), ()> {
        embassy_futures::yield_now().await;
        Sink::send(self, controller, instruction)
    }

    async fn restart(&mut self, font: Font) -> Result<(), ()> {
        Sink::restart(self, font)
    }
}

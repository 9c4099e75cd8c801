//! A Raspberry Pi Pico with a 16x2 on a PCF8574 backpack: SDA on GP4, SCL on GP5, and a button from
//! GP15 to ground. The loop counts presses, and never waits for the display for more than 2 ms.
#![no_std]
#![no_main]

use embedded_hal::digital::InputPin;
use hd44780_bus::{Address, Backpack, Geometry, Hertz, Lcd};
use hd44780_text::{Align, Budget, Nanos, Overflow, Rom, Screen, const_screen};
use panic_halt as _;
use rp2040_hal::{self as hal, fugit::RateExtU32, gpio};

// SAFETY: the linker script puts this section where the boot ROM looks for it, and nothing else.
#[unsafe(link_section = ".boot2")]
#[used]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_GENERIC_03H;

const CRYSTAL_HZ: u32 = 12_000_000;
const I2C_KHZ: u32 = 100;
const PANEL: Geometry = Geometry::G16X2;

fn draw(screen: &mut Screen<32>, seconds: u64, presses: u32) {
    screen.region(0, 0, 12, 1).print("Presses");
    screen.region(12, 0, 4, 1).align(Align::Right).overflow(Overflow::Fill).print(presses);
    screen.row(1).bar((seconds % 60) as u32, 59);
}

#[hal::entry]
fn main() -> ! {
    let mut chip = hal::pac::Peripherals::take().unwrap();
    let mut watchdog = hal::Watchdog::new(chip.WATCHDOG);
    let clocks = hal::clocks::init_clocks_and_plls(
        CRYSTAL_HZ,
        chip.XOSC,
        chip.CLOCKS,
        chip.PLL_SYS,
        chip.PLL_USB,
        &mut chip.RESETS,
        &mut watchdog,
    )
    .unwrap();
    let timer = hal::Timer::new(chip.TIMER, &mut chip.RESETS, &clocks);
    let bank = hal::Sio::new(chip.SIO).gpio_bank0;
    let pins = gpio::Pins::new(chip.IO_BANK0, chip.PADS_BANK0, bank, &mut chip.RESETS);
    let mut button = pins.gpio15.into_pull_up_input();
    let sda: gpio::Pin<_, gpio::FunctionI2C, gpio::PullUp> = pins.gpio4.reconfigure();
    let scl: gpio::Pin<_, gpio::FunctionI2C, gpio::PullUp> = pins.gpio5.reconfigure();
    let i2c =
        hal::I2C::i2c0(chip.I2C0, sda, scl, I2C_KHZ.kHz(), &mut chip.RESETS, &clocks.system_clock);

    let backpack = Backpack::pcf8574(i2c, timer, Address::PCF8574, Hertz::from_khz(I2C_KHZ));
    let mut lcd = Lcd::new(backpack, PANEL);
    let mut screen: Screen<32> = const_screen!(Screen::new(PANEL, Rom::A00));

    let (mut presses, mut last_down, mut last_flush) =
        (0, timer.get_counter(), timer.get_counter());
    loop {
        let now = timer.get_counter();
        if button.is_low().unwrap() {
            // Contacts bounce, so a press counts only after 20 ms without one.
            presses += u32::from((now - last_down).to_millis() >= 20);
            last_down = now;
        }
        draw(&mut screen, now.duration_since_epoch().to_secs(), presses);

        let elapsed = Nanos::from_micros((timer.get_counter() - last_flush).to_micros() as u32);
        // After an error, as when the cable is pulled, the next calls start the display afresh.
        let _ = screen.flush_within(&mut lcd, Budget::new(Nanos::from_millis(2), elapsed));
        last_flush = timer.get_counter();
    }
}

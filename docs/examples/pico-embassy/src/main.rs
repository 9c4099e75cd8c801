//! A Raspberry Pi Pico with a 16x2 on a PCF8574 backpack: SDA on GP4 and SCL on GP5. One task reads
//! the chip's thermometer, and another owns the display and shows each reading.
#![no_std]
#![no_main]

use embassy_executor::Spawner;
use embassy_rp::{adc, bind_interrupts, i2c, peripherals::I2C0};
use embassy_sync::{blocking_mutex::raw::CriticalSectionRawMutex, signal::Signal};
use embassy_time::{Delay, Timer};
use hd44780_bus::{Address, AsyncLcd, Backpack, Geometry, Hertz};
use hd44780_text::{Align, Glyph, Rom, Screen, const_screen};
use panic_halt as _;

bind_interrupts!(struct Interrupts {
    ADC_IRQ_FIFO => adc::InterruptHandler;
    I2C0_IRQ => i2c::InterruptHandler<I2C0>;
});

type Display = AsyncLcd<Backpack<i2c::I2c<'static, I2C0, i2c::Async>, Delay>>;

const PANEL: Geometry = Geometry::G16X2;
static GLYPHS: [Glyph; 1] = [Glyph::from_rows('🌡', [4, 10, 10, 14, 14, 31, 31, 14])];
static CELSIUS: Signal<CriticalSectionRawMutex, i32> = Signal::new();

#[embassy_executor::task]
async fn show(mut lcd: Display) {
    let mut screen: Screen<32> = const_screen!(Screen::new(PANEL, Rom::A00)).with_glyphs(&GLYPHS);
    loop {
        let celsius = CELSIUS.wait().await;
        screen.row(0).align(Align::Center).print(format_args!("🌡 {celsius}°C"));
        screen.row(1).bar(celsius.max(0).unsigned_abs(), 60);
        // After an error, as when the cable is pulled, the next flush starts the display afresh.
        let _ = screen.flush_async(&mut lcd).await;
    }
}

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    let chip = embassy_rp::init(Default::default());
    let config = i2c::Config::default();
    let clock = Hertz(config.frequency);
    let bus = i2c::I2c::new_async(chip.I2C0, chip.PIN_5, chip.PIN_4, Interrupts, config);
    let lcd = AsyncLcd::new(Backpack::pcf8574(bus, Delay, Address::PCF8574, clock), PANEL);
    spawner.spawn(show(lcd).unwrap());

    let mut adc = adc::Adc::new(chip.ADC, Interrupts, adc::Config::default());
    let mut sensor = adc::Channel::new_temp_sensor(chip.ADC_TEMP_SENSOR);
    loop {
        if let Ok(reading) = adc.read(&mut sensor).await {
            // The sensor gives 706 mV at 27 °C, and 1.721 mV less for each degree more.
            let microvolts = i32::from(reading) * (3_300_000 / 4_096);
            CELSIUS.signal(27 - (microvolts - 706_000) / 1_721);
        }
        Timer::after_millis(500).await;
    }
}

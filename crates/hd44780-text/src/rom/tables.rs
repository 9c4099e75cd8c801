//! The built-in ROMs: the character of each code from `0x10` up. `�` stands for an unidentified one.

use super::{Mask, Rom};

impl Rom {
    /// ASCII, katakana and some symbols: nearly every module sold, the ST7066U-0A included.
    pub const A00: &'static Self = &A00;
    /// ASCII, Latin-1, and some Cyrillic and Greek.
    pub const A02: &'static Self = &A02;
    /// English and Russian: the SPLC780D-02, and font table 2 of a WS0010.
    pub const CYRILLIC: &'static Self = &CYRILLIC;
    /// Western European and Greek: the SPLC780D-03 and, according to one driver, the ST7066U-0B.
    pub const EUROPEAN: &'static Self = &EUROPEAN;
    /// The ST7032-0D and the ST7036: katakana, and Western European letters.
    pub const ST7032: &'static Self = &ST7032;
    /// Part of a US2066's ROM A: the ASCII characters, and the letters that take some ASCII codes.
    /// The bitmaps are taken from other ROMs.
    pub const US2066_A: &'static Self = &US2066_A;
    /// The letters, digits and punctuation that all ROMs share. Use this if the ROM is not known.
    pub const LETTERS: &'static Self = &LETTERS;
    /// Every built-in ROM.
    pub const ALL: &'static [&'static Self] = &[
        Self::A00,
        Self::A02,
        Self::CYRILLIC,
        Self::EUROPEAN,
        Self::ST7032,
        Self::US2066_A,
        Self::LETTERS,
    ];

    /// Looks up a built-in ROM by name, ignoring case.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().copied().find(|rom| rom.name().eq_ignore_ascii_case(name))
    }

    /// The ROM that a profile implies, or A00 if it implies none. This links every built-in ROM; a
    /// firmware that names its ROM directly links only that one.
    pub fn of(profile: &hd44780_proto::Profile) -> &'static Self {
        profile.rom().and_then(Self::named).unwrap_or(Self::A00)
    }

    /// Only evaluated in statics, where a panic is a compile error. `str::chars` is not const.
    const fn built_in(mask: Mask, table: &str) -> Self {
        let (bytes, mut at) = (table.as_bytes(), 0);
        let (mut characters, mut count) = ([' '; 240], 0);
        while at < bytes.len() {
            let lead = bytes[at].leading_ones();
            let mut code = (bytes[at] & 0x7F >> lead) as u32;
            at += 1;
            while at < bytes.len() && bytes[at] & 0xC0 == 0x80 {
                code = code << 6 | (bytes[at] & 0x3F) as u32;
                at += 1;
            }
            characters[count] = char::from_u32(code).unwrap();
            count += 1;
        }
        assert!(count == 240);
        Self { mask, ..Self::new(&characters).unwrap() }
    }
}

// Hitachi's datasheet gives only bitmaps. A00's tall g, j, p, q and y and its x-bar are listed as
// the plain letters, and 0xDF as the degree sign, which is how nearly all firmware uses it.
static A00: Rom = Rom::built_in(
    Mask::A00,
    concat!(
        "                ",
        " !\"#$%&'()*+,-./0123456789:;<=>?",
        "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[¥]^_",
        "`abcdefghijklmnopqrstuvwxyz{|}→←",
        "                                ",
        " ｡｢｣､･ｦｧｨｩｪｫｬｭｮｯｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿ",
        "ﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞ°",
        "αäβεμσρg√⁻jˣ¢£ñöpqθ∞ΩüΣπxy千万円÷ █",
    ),
);

static A02: Rom = Rom::built_in(
    Mask::A02,
    concat!(
        "▶◀“”⏫⏬●↲↑↓→←≤≥▲▼",
        " !\"#$%&'()*+,-./0123456789:;<=>?",
        "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_",
        "`abcdefghijklmnopqrstuvwxyz{|}~⌂",
        "БДЖЗИЙЛПУЦЧШЩЪЫЭα♪ΓπΣσ♬τ🔔ΘΩδ∞♥ε∩",
        "⏸¡¢£¤¥¦§ƒ©ª«ЮЯ®‘°±²³₧µ¶·ω¹º»¼½¾¿",
        "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß",
        "àáâãäåæçèéêëìíîïðñòóôõö÷øùúûüýþÿ",
    ),
);

// This is the WS0010's table. On an SPLC780D-02, 10 to 1F and 80 to 9F are blank.
static CYRILLIC: Rom = Rom::built_in(
    Mask::Cyrillic,
    concat!(
        "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏ",
        " !\"#$%&'()*+,-./0123456789:;<=>?",
        "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[¢]^_",
        "`abcdefghijklmnopqrstuvwxyz⑩⑫⑮↵�",
        "ÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞßàáâãäåæçèéêëìíîï",
        "БГЁЖЗИЙЛПУФЧШЪЫЭЮЯбвгёжзийклмнпт",
        "чшъыьэюя«»„”№¿ƒ£�����×�ⅠⅡ↑↓⇤⇥��·",
        "ДЦЩдфцщ´¨˜éçĳ🔔◌○¼⅓½¾���������§¶█",
    ),
);

static EUROPEAN: Rom = Rom::built_in(
    Mask::European,
    concat!(
        "±≡⎲⎳⎛⎝⎞⎠⎰⎱≈∫₌∼²³",
        " !\"#$%&'()*+,-./0123456789:;<=>?",
        "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_",
        "`abcdefghijklmnopqrstuvwxyz{|}~Δ",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜñÑªº¿",
        "áíóú¢£¥₧ƒ¡ÃãÕõØø˙¨°`´½¼×÷≤≥«»≠√‾",
        "⌠⌡∞◸↵↑↓→←┌┐└┘·®©™†§¶ΓΔΘΛΞΠΣΥΦΨΩα",
        "βγδεζηθικλμνξπρστυχψω▼▶◀�↤�⇥□▬��",
    ),
);

static ST7032: Rom = Rom::built_in(
    Mask::St7032,
    concat!(
        "™†§¶ΓΔΘΛΞΠΣΥΦΨΩα",
        " !\"#$%&'()*+,-./0123456789:;<=>?",
        "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[¥]^_",
        "`abcdefghijklmnopqrstuvwxyz{|}→←",
        "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜñÑªº¿",
        " ｡｢｣､･ｦｧｨｩｪｫｬｭｮｯｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿ",
        "ﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞﾟ",
        "áíóú¢£¥₧ƒ¡ÃãÕõØø˙¨°`´½¼×÷≤≥«»≠√‾",
    ),
);

static US2066_A: Rom = Rom::built_in(
    Mask::Us2066A,
    concat!(
        "����������������",
        " !\"#¤%&'()*+,-./0123456789:;<=>?",
        "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§",
        "¿abcdefghijklmnopqrstuvwxyzäöñüà",
        "��������������������������������",
        "@�$�����������������������������",
        "����_���������������������������",
        "��������������������������[\\]{|}",
    ),
);

static LETTERS: Rom = Rom::built_in(
    Mask::Letters,
    concat!(
        "����������������",
        " !\"#�%&'()*+,-./0123456789:;<=>?",
        "�ABCDEFGHIJKLMNOPQRSTUVWXYZ�����",
        "�abcdefghijklmnopqrstuvwxyz�����",
        "��������������������������������",
        "��������������������������������",
        "��������������������������������",
        "��������������������������������",
    ),
);

//! The character of each code from `0x10` up. `�` stands for an unidentified one.

use super::{Mask, Rom};

// Hitachi's datasheet gives only bitmaps. A00's tall g, j, p, q and y and its x-bar are listed as
// the plain letters, and 0xDF as the degree sign, which is how nearly all firmware uses it.
pub(super) static A00: Rom = Rom::built_in(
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

pub(super) static A02: Rom = Rom::built_in(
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
pub(super) static CYRILLIC: Rom = Rom::built_in(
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

pub(super) static EUROPEAN: Rom = Rom::built_in(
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

pub(super) static ST7032: Rom = Rom::built_in(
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

pub(super) static US2066_A: Rom = Rom::built_in(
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

pub(super) static LETTERS: Rom = Rom::built_in(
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

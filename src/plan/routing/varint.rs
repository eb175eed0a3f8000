//! Whole numbers in few bytes: 7 bits a byte, the lowest first (LEB128).

/// Says that more bytes follow.
const MORE: u8 = 0x80;

#[inline]
pub(super) fn write(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= u64::from(MORE) {
        bytes.push(number as u8 | MORE);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// `None` if the bytes end first, or it is too large.
#[inline]
pub(super) fn read(bytes: &mut &[u8]) -> Option<u32> {
    let mut number = 0_u64;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & !MORE) << shift;
        if byte & MORE == 0 {
            return number.try_into().ok();
        }
    }
    None
}

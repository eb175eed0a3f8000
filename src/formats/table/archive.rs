//! A ZIP archive: a workbook, or files.

use super::Sheet;
use super::workbook::{damaged, sheets};
use crate::formats::files::own_name;
use crate::formats::{Error, limits};
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(in crate::formats) enum Packed {
    Workbook(Vec<Sheet>),
    /// Each file's name and content.
    Files(Vec<(String, Vec<u8>)>),
}

pub(in crate::formats) fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

pub(in crate::formats) fn unpack(label: &str, bytes: &[u8]) -> Result<Packed, Error> {
    let unpack = || {
        if bytes.starts_with(b"PK") {
            let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
            check_unpacked_size(&mut archive)?;
            if ["[Content_Types].xml", "content.xml"].iter().all(|part| archive.index_for_name(part).is_none()) {
                return files(&mut archive).map(Packed::Files).map_err(damaged);
            }
        }
        // The library may panic on a damaged file.
        let sheets = std::panic::catch_unwind(|| sheets(label, bytes));
        sheets.unwrap_or_else(|_| Err(damaged("its parts do not fit together"))).map(Packed::Workbook)
    };
    unpack().map_err(|fault| Error::at(label, fault))
}

/// The stated sizes give a quick refusal. They may be false, so each part is then held to its own.
pub(in crate::formats) fn check_unpacked_size(archive: &mut Archive) -> Result<(), String> {
    let mut total = 0u64;
    for index in 0..archive.len() {
        total = total.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if total > limits::UNPACKED_BYTES {
        return Err(limits::too_large_unpacked(limits::UNPACKED_BYTES));
    }
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let stated = part.size();
        if io::copy(&mut part.take(stated + 1), &mut io::sink()).map_err(damaged)? > stated {
            return Err(damaged("a part is larger than it says"));
        }
    }
    Ok(())
}

fn files(archive: &mut Archive) -> io::Result<Vec<(String, Vec<u8>)>> {
    let names: Vec<String> = archive.file_names().map(|name| name.map(String::from)).collect::<Result<_, _>>()?;
    let (mut files, mut uses) = (Vec::new(), rustc_hash::FxHashMap::<&str, usize>::default());
    names.iter().for_each(|name| *uses.entry(own_name(name)).or_default() += 1);
    for (index, name) in names.iter().enumerate() {
        let own = own_name(name);
        // Two folders of the archive may each have a file of one name.
        let name = if uses[own] > 1 { name } else { own };
        if !own.is_empty() && !own.starts_with(['.', '~']) {
            let mut content = Vec::new();
            archive.by_index(index)?.read_to_end(&mut content)?;
            files.push((name.to_owned(), content));
        }
    }
    Ok(files)
}

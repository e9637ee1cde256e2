//! Keeps a device's compiled pipelines in a file between runs. The cache is a courtesy, so nothing here is an error: a
//! file that cannot be read or written only costs the time to compile again.

use std::hash::Hasher;
use std::path::{Path, PathBuf};
use std::{fs, process};

use ash::vk;

use crate::vk::Host;

/// What a driver writes when it has nothing to keep.
const HEADER_BYTES: usize = size_of::<vk::PipelineCacheHeaderVersionOne>();
/// Pipelines of old versions and of users' shaders pile up. A file past this starts afresh, so that loading stays quick.
const MOST_BYTES: u64 = 64 << 20;

pub(super) struct DiskCache {
    pub handle: vk::PipelineCache,
    path: PathBuf,
    loaded_bytes: usize,
}

/// Drivers trust the data, and some crash on a file that was cut short. So it ends with this.
fn checksum(data: &[u8]) -> [u8; 8] {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(data);
    hasher.finish().to_le_bytes()
}

fn load(path: &Path) -> Option<Vec<u8>> {
    fs::metadata(path).ok().filter(|file| file.len() <= MOST_BYTES)?;
    let mut data = fs::read(path).ok()?;
    let stored = data.split_off(data.len().checked_sub(8)?);
    (stored == checksum(&data)).then_some(data)
}

fn store(path: &Path, data: &[u8]) -> std::io::Result<()> {
    // Other runs may be reading or writing at the same time, so the file gets its name only once it is whole.
    let partial = path.with_extension(process::id().to_string());
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let written = fs::write(&partial, [data, &checksum(data)].concat()).and_then(|()| fs::rename(&partial, path));
    written.inspect_err(|_| _ = fs::remove_file(&partial))
}

impl DiskCache {
    /// # Safety
    /// The host's handles must be valid.
    pub unsafe fn open(host: &Host, folder: &Path) -> Option<Self> {
        // SAFETY: by the caller's promise.
        let device = unsafe { host.instance.get_physical_device_properties(host.physical_device) };
        let driver = u128::from_be_bytes(device.pipeline_cache_uuid);
        let path = folder.join(format!("{:x}-{:x}-{driver:032x}.bin", device.vendor_id, device.device_id));
        let data = load(&path).unwrap_or_default();
        let info = vk::PipelineCacheCreateInfo::default().initial_data(&data);
        // SAFETY: the data is what this driver gave for this device, whole.
        let handle = unsafe { host.device.create_pipeline_cache(&info, None) }.ok()?;
        Some(Self { handle, path, loaded_bytes: data.len() })
    }

    /// # Safety
    /// `device` must be the one that it was opened for, and nobody may be using the cache.
    pub unsafe fn close(self, device: &ash::Device) {
        // SAFETY: by the caller's promise.
        let data = unsafe { device.get_pipeline_cache_data(self.handle) }.unwrap_or_default();
        // SAFETY: the same.
        unsafe { device.destroy_pipeline_cache(self.handle, None) };
        if data.len() > self.loaded_bytes.max(HEADER_BYTES)
            && let Err(error) = store(&self.path, &data)
        {
            log::debug!("{}: the pipeline cache was not kept: {error}", self.path.display());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_comes_back_whole_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/cache.bin");
        let data: Vec<u8> = (0..200).collect();
        store(&path, &data).unwrap();
        assert_eq!(load(&path), Some(data));
        let whole = fs::read(&path).unwrap();
        for damaged in [&whole[..100], &whole[..3], &[&[9], &whole[1..]].concat()] {
            fs::write(&path, damaged).unwrap();
            assert_eq!(load(&path), None);
        }
    }
}

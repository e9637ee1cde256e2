//! Reads what C passes: arrays, structs that can grow, enums and matrices. Each function takes the argument's name, for
//! its messages.

use std::mem::MaybeUninit;

use vktess::ash::vk;
use vktess::glam::{DAffine3, DMat4, DVec4};

use crate::error::{Failure, Result, VktessResult};

/// A struct that starts with its own `struct_size`, to which later versions may append fields.
///
/// # Safety
/// Its first field must be a `usize`, and all zeros must be a valid value.
pub(crate) unsafe trait Growable: Copy {
    /// Its size when it was first released.
    const FIRST_SIZE: usize;
}

/// Implements [`Growable`], given the last field of the struct's first release. A field that is appended must mean "as
/// before" when it is zero, and must start past the padding at the old struct's end, where old callers leave anything.
macro_rules! growable {
    ($type:ty, first_ended_with: $field:ident) => {
        // SAFETY: the first field is checked below, and the others are numbers, pointers, handles and `MaybeUninit`.
        unsafe impl $crate::arguments::Growable for $type {
            const FIRST_SIZE: usize = {
                assert!(std::mem::offset_of!($type, struct_size) == 0);
                let last = $crate::arguments::size_of_field(|whole: &$type| &whole.$field);
                (std::mem::offset_of!($type, $field) + last).next_multiple_of(align_of::<$type>())
            };
        }
    };
}

pub(crate) use growable;

pub(crate) const fn size_of_field<T, Field>(_: fn(&T) -> &Field) -> usize {
    size_of::<Field>()
}

/// # Safety
/// `pointer` must be null, or point to a `struct_size`.
unsafe fn checked_size<T: Growable>(pointer: *const T, name: &str) -> Result<usize> {
    // SAFETY: by the caller's promise.
    let size = *unsafe { array(pointer.cast::<usize>(), 1, name) }?.first().expect("there is one");
    if size < T::FIRST_SIZE {
        return Err(Failure::invalid(format!("`{name}` has a `struct_size` of {size}; set it to the struct's size")));
    }
    if size > size_of::<T>() {
        let message = format!("`{name}` has a `struct_size` of {size}; is the header newer than the library?");
        return Err(Failure::new(VktessResult::VktessErrorUnsupported, message));
    }
    Ok(size)
}

/// A struct of any released size. The fields that the caller's header lacks are zero.
///
/// # Safety
/// `pointer` must be null, or point to as many bytes as its `struct_size` says.
pub(crate) unsafe fn read<T: Growable>(pointer: *const T, name: &str) -> Result<T> {
    let mut whole = MaybeUninit::<T>::zeroed();
    // SAFETY: the size is at most that of `whole`, and what is not copied stays zero, which is valid.
    unsafe {
        let size = checked_size(pointer, name)?;
        whole.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(pointer.cast(), size);
        Ok(whole.assume_init())
    }
}

/// Converts each of an array of structs, which lie the first one's `struct_size` apart.
///
/// # Safety
/// `first` must be null, or point to `count` structs.
pub(crate) unsafe fn read_each<T: Growable, U>(
    first: *const T,
    count: usize,
    element: &str,
    mut convert: impl FnMut(T) -> Result<U>,
) -> Result<Vec<U>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    // SAFETY: by the caller's promise.
    let stride = unsafe { checked_size(first, &format!("{element}s")) }?;
    let converted = (0..count).map(|index| {
        // SAFETY: by the caller's promise.
        let value = unsafe { read(first.byte_add(index * stride), element) };
        value.and_then(&mut convert).map_err(|failure| failure.at(element, index))
    });
    converted.collect()
}

/// Fills as much of a struct as the caller's header has, except its `struct_size`.
///
/// # Safety
/// `target` must be null, or point to as many bytes as its `struct_size` says.
pub(crate) unsafe fn write<T: Growable>(target: *mut T, name: &str, value: T) -> Result<()> {
    let skipped = size_of::<usize>();
    // SAFETY: the size is at most that of `value`, and at least that of a `struct_size`.
    unsafe {
        let size = checked_size(target, name)?;
        let source = (&raw const value).cast::<u8>();
        target.cast::<u8>().add(skipped).copy_from_nonoverlapping(source.add(skipped), size - skipped);
    }
    Ok(())
}

/// An array, which may be null if it is empty.
///
/// # Safety
/// `first` must be null, or point to `count` values that outlive the result.
pub(crate) unsafe fn array<'a, T>(first: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if first.is_null() {
        return Err(Failure::null(name));
    }
    if !first.is_aligned() {
        return Err(Failure::invalid(format!("`{name}` is not aligned to {} bytes", align_of::<T>())));
    }
    check_count(count, size_of::<T>(), name)?;
    // SAFETY: by the caller's promise, and the checks above.
    Ok(unsafe { std::slice::from_raw_parts(first, count) })
}

/// Refuses a count that no array can have, such as a negative `int` that became a `size_t`.
pub(crate) fn check_count(count: usize, stride: usize, name: &str) -> Result<()> {
    if u32::try_from(count).is_err() || count.saturating_mul(stride) > isize::MAX as usize {
        return Err(Failure::invalid(format!("`{name}` cannot have {count} elements")));
    }
    Ok(())
}

/// SPIR-V, with its size in bytes as Vulkan takes it.
///
/// # Safety
/// As for [`array`].
pub(crate) unsafe fn spirv<'a>(code: *const u32, bytes: usize, name: &str) -> Result<&'a [u32]> {
    if !bytes.is_multiple_of(4) {
        return Err(Failure::invalid(format!("`{name}` has {bytes} bytes, which are not whole words")));
    }
    // SAFETY: by the caller's promise.
    unsafe { array(code, bytes / 4, name) }
}

/// Where a call leaves its result.
pub(crate) fn output<'a, T>(target: Option<&'a mut MaybeUninit<T>>, name: &str) -> Result<&'a mut MaybeUninit<T>> {
    target.ok_or_else(|| Failure::null(name))
}

/// Refuses a null handle of Vulkan's.
pub(crate) fn not_null<T: vk::Handle + Copy>(handle: T, name: &str) -> Result<T> {
    if handle.is_null() { Err(Failure::null(name)) } else { Ok(handle) }
}

/// The member of `all` whose index a C enum holds. C may put any number there, which a Rust enum must never hold.
///
/// # Safety
/// `value` must have been given a number.
pub(crate) unsafe fn choice<Enum, T: Copy>(value: MaybeUninit<Enum>, all: &[T], name: &str) -> Result<T> {
    const { assert!(size_of::<Enum>() == size_of::<u32>()) };
    // SAFETY: the sizes are equal, and the bytes are initialised.
    let index = unsafe { value.as_ptr().cast::<u32>().read() };
    let known = all.get(index as usize).copied();
    known.ok_or_else(|| Failure::invalid(format!("`{name}` is {index}, which is not one of its enum's values")))
}

/// A 4 x 4 matrix in columns, which must not project.
pub(crate) fn affine(columns: &[f64; 16], name: &str) -> Result<DAffine3> {
    // Inverting a matrix in f32 leaves some units of 1e-7 in its last row.
    const ROUNDING: f64 = 1e-5;
    let matrix = DMat4::from_cols_array(columns);
    if !matrix.row(3).abs_diff_eq(DVec4::W, ROUNDING) {
        return Err(Failure::invalid(format!("the last row of `{name}` is not 0, 0, 0, 1; store it column by column")));
    }
    Ok(DAffine3::from_mat4(matrix))
}

/// The exponent of a power of two, or `default` for 0.
pub(crate) fn level(segments: u32, default: u32, name: &str) -> Result<u32> {
    match segments {
        0 => Ok(default),
        _ if segments.is_power_of_two() => Ok(segments.ilog2()),
        _ => Err(Failure::invalid(format!("`{name}` is {segments}, which is not a power of two"))),
    }
}

/// `None` for zero, which in a struct stands for the default.
pub(crate) fn given<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}

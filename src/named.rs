//! Option enums whose variants have one spelling, shared by the command line, suite files and statistics.

/// Declares a public option enum with `ALL`, `name`, `Display` and `FromStr`. The first variant is the default.
/// Variants that need a device extension stay out of `ALL`, so that a host can loop over it with core Vulkan.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $type:ident {
            $(#[$first_meta:meta])* $first:ident = $first_name:literal,
            $($(#[$variant_meta:meta])* $variant:ident = $name:literal,)*
        }
        $(with_extensions { $($(#[$extra_meta:meta])* $extra:ident = $extra_name:literal,)+ })?
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[$first_meta])* #[default] $first,
            $($(#[$variant_meta])* $variant,)*
            $($($(#[$extra_meta])* $extra,)+)?
        }

        impl $type {
            /// Every value that needs no device extension, the default first.
            pub const ALL: &[Self] = &[Self::$first, $(Self::$variant),*];

            $(
                /// The values that `ALL` leaves out, because they need a device extension.
                pub const WITH_EXTENSIONS: &[Self] = &[$(Self::$extra),+];
            )?

            /// The value as the command line spells it.
            pub const fn name(self) -> &'static str {
                match self {
                    Self::$first => $first_name,
                    $(Self::$variant => $name,)*
                    $($(Self::$extra => $extra_name,)+)?
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> $crate::error::Result<Self> {
                let values = [Self::$first, $(Self::$variant,)* $($(Self::$extra,)+)?];
                values.into_iter().find(|value| value.name() == text).ok_or_else(|| {
                    let names = values.map(Self::name).join(", ");
                    $crate::error::Error::Invalid(format!("`{text}` is not one of {names}"))
                })
            }
        }
    };
}

pub(crate) use named_enum;

//! Option enums whose variants have one spelling, shared by the command line, suite files and statistics.

/// Declares a public option enum with `ALL`, `name`, `Display` and `FromStr`. The first variant is the default.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $type:ident {
            $(#[$first_meta:meta])* $first:ident = $first_name:literal,
            $($(#[$variant_meta:meta])* $variant:ident = $name:literal,)*
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[$first_meta])* #[default] $first,
            $($(#[$variant_meta])* $variant,)*
        }

        impl $type {
            /// Every value, the default first.
            pub const ALL: &[Self] = &[Self::$first, $(Self::$variant),*];

            /// The value as the command line spells it.
            pub const fn name(self) -> &'static str {
                match self {
                    Self::$first => $first_name,
                    $(Self::$variant => $name,)*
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
                Self::ALL.iter().copied().find(|value| value.name() == text).ok_or_else(|| {
                    $crate::error::Error::Invalid(format!("`{text}` is not one of {}", [$first_name, $($name),*].join(", ")))
                })
            }
        }
    };
}

pub(crate) use named_enum;

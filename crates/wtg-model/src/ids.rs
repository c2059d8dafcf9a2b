//! Typed indices into a game.

macro_rules! index {
    ($(#[$doc:meta] $name:ident),*) => {$(
        #[$doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The one at this position, counting from 0 in the order of declaration.
            ///
            /// # Panics
            /// If the position does not fit in 32 bits.
            #[inline]
            pub fn new(index: usize) -> $name {
                $name(u32::try_from(index).expect("an index below 2^32"))
            }

            /// The position, counting from 0 in the order of declaration.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index! {
    /// A clock of a game.
    ClockId,
    /// A location of a game.
    LocationId,
    /// An edge of a game.
    EdgeId
}

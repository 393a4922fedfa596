pub(crate) mod guess;
pub(crate) mod neighbourhood;

pub(crate) mod ceiling;
pub(crate) mod cores;
pub(crate) mod descent;
pub(crate) mod oracle;

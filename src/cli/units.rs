//! Times and sizes on the command line.

use std::time::Duration;

/// Long enough to mean no limit, and short enough to add to any instant.
pub const FOREVER: Duration = Duration::from_secs(1 << 31);

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0).ok_or("expected a positive number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).map_or(FOREVER, |limit| limit.min(FOREVER)))
}

pub fn bytes(text: &str) -> Result<u64, String> {
    let size = text
        .parse::<u64>()
        .map(|mebibytes| mebibytes.saturating_mul(1 << 20))
        .or_else(|_| parse_size::Config::new().with_binary().parse_size(text));
    size.ok().filter(|&size| size > 0).ok_or("expected a size such as 512M or 4GiB".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_number_counts_mebibytes() {
        assert_eq!([bytes("3"), bytes("3M"), bytes("3 KiB")], [Ok(3 << 20), Ok(3 << 20), Ok(3 << 10)]);
        assert!(bytes("0").is_err() && bytes("many").is_err());
    }

    #[test]
    fn a_huge_time_means_no_limit() {
        assert_eq!([seconds("0.5"), seconds("1e300")], [Ok(Duration::from_millis(500)), Ok(FOREVER)]);
    }
}

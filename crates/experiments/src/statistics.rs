//! Means, and order statistics that stay sensible when some values are infinite.

/// The value with this share of the others below it, interpolated. NaN if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    values.sort_by(f64::total_cmp);
    let position = share * values.len().saturating_sub(1) as f64;
    match (values.get(position.floor() as usize), values.get(position.ceil() as usize)) {
        (Some(&low), Some(&high)) if low == high => low,
        (Some(&low), Some(&high)) => low + (high - low) * position.fract(),
        _ => f64::NAN,
    }
}

/// The mean, and its standard error, which is NaN for one value.
pub(crate) fn mean_and_error(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    // The root of the sum of squares, without squares that underflow or overflow.
    let scatter = values.iter().map(|value| value - mean).fold(0.0, f64::hypot);
    (mean, scatter / (count * (count - 1.0)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn quantiles_interpolate_and_keep_infinities() {
        assert_eq!(
            [0.0, 0.5, 1.0].map(|share| quantile([4.0, 1.0, 2.0, 8.0], share)),
            [1.0, 3.0, 8.0]
        );
        assert_eq!(quantile([1.0, f64::INFINITY, f64::INFINITY], 0.75), f64::INFINITY);
        assert!(quantile([f64::NAN], 0.5).is_nan());
    }
}

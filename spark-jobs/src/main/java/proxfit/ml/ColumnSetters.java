package proxfit.ml;

/**
 * The setters of {@link ColumnParams}.
 *
 * @param <T> the estimator
 */
public interface ColumnSetters<T> extends ProxSetters<T>, ColumnParams {

  default T setFeaturesCols(String[] value) {
    set(featuresCols(), value);
    return self();
  }

  default T setCategoricalCols(String[] value) {
    set(categoricalCols(), value);
    return self();
  }

  default T setHashCols(String[] value) {
    set(hashCols(), value);
    return self();
  }

  default T setMissing(String value) {
    set(missing(), value);
    return self();
  }

  default T setMissingWords(String[] value) {
    set(missingWords(), value);
    return self();
  }
}

package proxfit.local;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A {@link Model} that only scores. */
public final class SavedModel {
  private final Model model;

  /** What a model says of one row. */
  public static final class Prediction extends Model.Prediction {
    private Prediction(Model.Prediction found) {
      super(found.value(), found.mean, found.probabilities());
    }
  }

  private SavedModel(Model model) {
    this.model = model;
  }

  /** As {@link Model#load}. */
  public static SavedModel load(java.nio.file.Path folder) throws IOException {
    return new SavedModel(Model.load(folder));
  }

  /** The columns that a row needs. */
  public List<String> columns() {
    return model.columns();
  }

  /** As {@link Model#predict(Map)}. */
  public Optional<Prediction> predict(Map<String, ? extends @Nullable Object> row) {
    return model.predict(row).map(Prediction::new);
  }
}

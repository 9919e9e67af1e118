package proxfit.internal.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** What a model has beside its coefficients. This record is part of the saved format. */
@JsonInclude(JsonInclude.Include.NON_NULL)
record Supplement(@Nullable Ranges ranges) implements Serializable {
  static final Supplement NONE = new Supplement(null);

  Supplement with(Ranges other) {
    return new Supplement(other);
  }
}

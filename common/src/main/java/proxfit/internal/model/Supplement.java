package proxfit.internal.model;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.internal.fit.Baseline;
import proxfit.internal.fit.Fit;

/** What a model has beside its coefficients. This record is part of the saved format. */
@JsonInclude(JsonInclude.Include.NON_NULL)
record Supplement(@Nullable Ranges ranges, double @Nullable [] cuts, @Nullable Baseline baseline)
    implements Serializable {
  static final Supplement NONE = new Supplement(null, null, null);

  /** Null if the fit has found nothing of the kind. */
  static @Nullable Supplement of(FitResult fit) {
    return !fit.cuts().isEmpty()
        ? NONE.with(fit.cuts().values().stream().mapToDouble(Double::doubleValue).toArray())
        : fit instanceof Fit own
            ? own.findings()
                .joint()
                .baseline()
                .map(found -> new Supplement(null, null, found))
                .orElse(null)
            : null;
  }

  Supplement with(Ranges other) {
    return new Supplement(other, cuts, baseline);
  }

  Supplement with(double[] otherCuts) {
    return new Supplement(ranges, otherCuts, baseline);
  }
}

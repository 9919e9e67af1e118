package proxfit.internal.objective.predictor;

import java.io.Serializable;

/**
 * All that a saved model needs to make its predictor again. This record is part of the saved
 * format.
 */
public record Binding(String problem, int inputs, int scores) implements Serializable {
  public Predictor predictor() {
    return ProblemKind.parse(problem).binder().bind(inputs, scores);
  }
}

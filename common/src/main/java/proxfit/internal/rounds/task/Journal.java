package proxfit.internal.rounds.task;

import java.util.Optional;

/**
 * The answers of a fit's rounds, kept for a rerun. A solver is deterministic, so replaying them
 * restores its whole state, whichever solver it is.
 *
 * <p>An entry is used only for the same step with the same key, a hash of the question. Whatever is
 * missing is computed again.
 */
public interface Journal {
  /** Opens the journal of a fit with this hash of its rows and settings. */
  interface Source {
    Source NONE = identity -> Optional.empty();

    Optional<Journal> open(long identity);

    /** For a fit within this one. */
    default Source part(String name) {
      return this;
    }

    /** Whether there are answers for this identity. */
    default boolean has(long identity) {
      return false;
    }
  }

  Optional<double[][]> recall(long step, long key);

  void record(long step, long key, double[][] answer);

  /** Makes what has been recorded safe now. */
  default void flush() {}
}

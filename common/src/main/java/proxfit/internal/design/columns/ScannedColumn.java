package proxfit.internal.design.columns;

import java.io.Serializable;
import proxfit.internal.math.block.LabelSummary;

/** A column to scan, and what it is for. */
public record ScannedColumn(Cells cells, Role role) implements Serializable {
  /** A text column with more levels than this has to be asked for, or have many rows for each. */
  public static final int IMPLICIT_LEVELS = 1000;

  /** So many different numbers and no word yet: keeping them as levels would only cost memory. */
  static final int NUMERALS_BEFORE_WORDS = 100;

  public static final int MAX_LEVELS = 1_000_000;

  /** Whether a row is of no use without the column, and the most levels that its profile keeps. */
  public enum Role {
    CLASSES(true, LabelSummary.MAX_CLASSES),
    /**
     * Numbers, which are classes if there are two. One may come in several forms, such as 0 and
     * -0.0.
     */
    NUMBER_OR_PAIR(true, 16),
    /** A label, weight or offset that is a number. */
    AMOUNT(true, 0),
    FOLD(true, MAX_LEVELS),
    /** Levels that tell rows apart, however many there are. */
    GROUP(true, MAX_LEVELS),
    /** Levels that are not counted, since there may be too many: see {@link KeyReading}. */
    KEY(true, 0),
    /** Levels that each get a model. */
    BY(true, MAX_LEVELS),
    /** Numbers that put rows in order, and whose quantiles are wanted. */
    TIME(true, 0),
    /** A feature's numbers, whose quantiles are wanted. */
    SPREAD(false, 0),
    NUMBER(false, 0),
    CATEGORY(false, MAX_LEVELS),
    /** Levels that need no counting: they are hashed, or the model has them. */
    CODE(false, 0),
    /** A number or a category, as its cells will tell. */
    UNDECIDED(false, MAX_LEVELS);

    public final boolean essential;
    final int levelLimit;

    Role(boolean essential, int levelLimit) {
      this.essential = essential;
      this.levelLimit = levelLimit;
    }

    /**
     * Whether its profile weighs the rows to fit. Classes and groups come from held-out rows too,
     * so that each of those can be judged.
     */
    boolean isOfFittedRows() {
      return !essential || this == GROUP || this == TIME;
    }
  }

  /** The same column, once it is known whether it has words. */
  public ScannedColumn settled(boolean hasWords) {
    return role == Role.UNDECIDED
        ? new ScannedColumn(cells, hasWords ? Role.CATEGORY : Role.NUMBER)
        : this;
  }

  /** Beyond this many different numbers in a partition, they are numbers and no levels. */
  int numeralLimit(boolean besideWords) {
    return switch (role) {
      case UNDECIDED ->
          !cells.mayHoldWords() ? -1 : besideWords ? IMPLICIT_LEVELS : NUMERALS_BEFORE_WORDS;
      case CODE, GROUP, BY -> Integer.MAX_VALUE;
      case KEY -> cells.mayHoldWords() ? Integer.MAX_VALUE : 0;
      case AMOUNT, NUMBER, TIME, SPREAD -> -1;
      default -> role.levelLimit;
    };
  }
}

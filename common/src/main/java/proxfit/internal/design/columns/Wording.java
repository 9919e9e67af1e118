package proxfit.internal.design.columns;

/** How a message names an option: as a flag of the command line, or as a param or method. */
public enum Wording {
  FLAGS,
  PARAMS;

  /** The options that choose and read columns. */
  public enum Option {
    LABEL("--label", "labelCol"),
    WEIGHT("--weight", "weightCol"),
    OFFSET("--offset", "offsetCol"),
    FOLD("--fold-column", "foldCol"),
    FEATURES("--features", "featuresCols"),
    CATEGORICAL("--categorical", "categoricalCols"),
    HASH("--hash", "hashCols"),
    MISSING("--missing", "missing"),
    MISSING_WORDS("--na", "missingWords"),
    LOSS("--loss", "loss"),
    TRIALS("--trials", "trialsCol"),
    FREQUENCY("--frequency", "frequencyCol"),
    EVENT("--event", "eventCol"),
    STRATA("--strata", "strataCol"),
    ENTRY("--entry", "entryCol"),
    CLUSTER("--cluster", "clusterCol"),
    FOLD_GROUP("--fold-group", "foldGroupCol"),
    FOLD_TIME("--fold-time", "foldTimeCol"),
    HELD_GROUP("--holdout-group", "--holdout-group"),
    HELD_TIME("--holdout-time", "--holdout-time"),
    BY("--by", "groupCol"),
    REFERENCE("--reference", "reference"),
    LEVELS("--levels", "levels");

    private final String flag;
    private final String param;

    Option(String flag, String param) {
      this.flag = flag;
      this.param = param;
    }
  }

  public String of(Option option) {
    return this == FLAGS ? option.flag : option.param;
  }

  public String of(Option option, String value) {
    return this == FLAGS ? option.flag + " " + value : option.param + "='" + value + "'";
  }

  public String leaveOut() {
    return this == FLAGS ? "leave it out with --exclude" : "leave it out of the features";
  }

  public String noMissingWords() {
    return this == FLAGS ? "--na ''" : "an empty missingWords";
  }
}

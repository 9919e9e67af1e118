package proxfit.internal.model;

import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import proxfit.Setting;

/** The names of the settings among the params of Spark ML, and so in a saved model. */
public final class ParamNames {
  /** The params that go by another name than their setting, mostly MLlib's. */
  private static final Map<Setting<?>, String> RENAMED =
      Map.ofEntries(
          Map.entry(Setting.REG, "regParam"),
          Map.entry(Setting.L1_RATIO, "elasticNetParam"),
          Map.entry(Setting.CONSTRAINTS, "constraints"),
          Map.entry(Setting.INTERCEPT, "fitIntercept"),
          Map.entry(Setting.STANDARDIZE, "standardization"),
          Map.entry(Setting.MAX_PASSES, "maxIter"),
          Map.entry(Setting.FOLDS, "numFolds"),
          Map.entry(Setting.TRIALS, "trialsCol"),
          Map.entry(Setting.FREQUENCY, "frequencyCol"),
          Map.entry(Setting.EVENT, "eventCol"),
          Map.entry(Setting.STRATA, "strataCol"),
          Map.entry(Setting.ENTRY, "entryCol"),
          Map.entry(Setting.CLUSTER, "clusterCol"),
          Map.entry(Setting.BY, "groupCol"),
          Map.entry(Setting.FOLD_GROUP, "foldGroupCol"),
          Map.entry(Setting.FOLD_TIME, "foldTimeCol"));

  private static final Pattern DASH = Pattern.compile("-(.)");

  private ParamNames() {}

  /** Unless it is renamed, the setting batch-size is the param batchSize. */
  public static String of(Setting<?> setting) {
    return RENAMED.getOrDefault(
        setting,
        DASH.matcher(setting.name()).replaceAll(dash -> dash.group(1).toUpperCase(Locale.ROOT)));
  }
}

package proxfit.internal.fit.setup;

import java.util.BitSet;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.rounds.task.Rows;

/**
 * What a table's own rows add to the few that stand for them once effects or instruments are taken
 * out.
 *
 * @param explained the columns of which the effects leave nothing
 * @param observations those that no level separates
 * @param freedom the degrees of freedom that the effects take beside the intercept's
 * @param nested those of them whose factor lies within clusters
 * @param together the groups whose rows share a partition, or none
 * @param residuals the rows with the effects taken out, and their residuals for labels
 * @param pearson as in an {@link Expansion} of the own rows, and so is curved
 */
public record Absorbed(
    BitSet explained,
    double observations,
    double freedom,
    double nested,
    Grouping together,
    Rows residuals,
    double pearson,
    double curved) {}

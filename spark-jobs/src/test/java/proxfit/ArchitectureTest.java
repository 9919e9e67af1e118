package proxfit;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("proxfit");

  /** From the bottom up. */
  private static final List<String> LAYERS =
      Stream.of(
              "",
              "text",
              "math.kernel",
              "math.block",
              "objective.formula",
              "objective.loss",
              "objective.set",
              "objective.predictor",
              "objective",
              "design.columns",
              "design.terms",
              "rounds.task",
              "rounds.pass",
              "rounds.joint",
              "solver.step",
              "solver.newton",
              "solver.kink",
              "solver.convex",
              "solver.subset",
              "solver.factor",
              "solver.auto",
              "solver.named",
              "solver.absorbed",
              "fit.plan",
              "fit.collinearity",
              "fit.setup",
              "fit.selection",
              "fit.tuning",
              "fit.inference",
              "fit.absorbed",
              "fit",
              "fit.sweep",
              "model",
              "model.sql",
              "model.question",
              "local",
              "spark",
              "io",
              "table",
              "metrics",
              "report",
              "scoring",
              "groups",
              "rdd",
              "ml",
              "cli")
          .map(
              name ->
                  name.isEmpty()
                      ? "proxfit"
                      : (name.matches("local|rdd|ml") ? "proxfit." : "proxfit.internal.") + name)
          .toList();

  @Test
  void dependenciesPointOneWay() {
    assertThat(CLASSES.stream().map(type -> type.getPackageName()).distinct())
        .containsExactlyInAnyOrderElementsOf(LAYERS);
    for (int layer = 0; layer < LAYERS.size() - 1; layer++) {
      noClasses()
          .that()
          .resideInAPackage(LAYERS.get(layer))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(LAYERS.subList(layer + 1, LAYERS.size()).toArray(String[]::new))
          .check(CLASSES);
    }
  }

  @Test
  void theSolversKnowNothingOfSpark() {
    noClasses()
        .that()
        .resideInAnyPackage(
            LAYERS.subList(0, LAYERS.indexOf("proxfit.internal.spark")).toArray(String[]::new))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark..", "org.apache.hadoop..", "scala..")
        .check(CLASSES);
  }

  @Test
  void onlyThePlanAndItsPartsReadASetting() {
    List<String> below = LAYERS.subList(1, LAYERS.indexOf("proxfit.internal.fit.sweep"));
    noClasses()
        .that()
        .resideInAnyPackage(below.toArray(String[]::new))
        .and()
        .resideOutsideOfPackages("proxfit.internal.fit.plan", "proxfit.internal.objective")
        .and()
        .haveNameNotMatching(".*\\.(ColumnPlan|Steps|Correction)")
        .should()
        .accessTargetWhere(
            DescribedPredicate.describe(
                "a setting's value",
                access ->
                    access.getTargetOwner().isEquivalentTo(FitSettings.class)
                        && access.getName().matches("get|find|is.*")))
        .check(CLASSES);
  }
}

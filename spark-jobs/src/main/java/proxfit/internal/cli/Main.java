package proxfit.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import proxfit.InvalidSettingsException;

/** The application's entry: it parses the arguments and runs a command. */
@Command(
    name = "proxfit",
    description = "Constrained, sparse and robust model fitting on Apache Spark.",
    footer = "%nTry 'proxfit fit --help'.")
public final class Main {
  static final String LOG_LEVEL = "PROXFIT_LOG_LEVEL";

  private static final String ESCAPED = "proxfit-escaped:";

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "show this help")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "show the version")
  boolean version;

  private Main() {}

  public static void main(String[] arguments) {
    PrintWriter out = new PrintWriter(new OutputStreamWriter(System.out, UTF_8));
    PrintWriter err = new PrintWriter(new OutputStreamWriter(System.err, UTF_8));
    Console console = new Console(out, err);
    if (ProgressBar.hasTerminal()) {
      console.showBar();
    }
    int code = run(arguments, console, out, err);
    if (code == 0) {
      return;
    }
    // YARN runs main in a JVM of its own, which takes any exit for a crash and reports an
    // exception.
    if ("yarn".equals(System.getProperty("spark.master"))
        && "cluster".equals(System.getProperty("spark.submit.deployMode"))) {
      throw new IllegalStateException(console.lastNote() + " (Exit code " + code + ".)");
    }
    System.exit(code);
  }

  /** Returns the exit code. */
  public static int run(String[] arguments, PrintWriter out, PrintWriter err) {
    return run(arguments, new Console(out, err), out, err);
  }

  private static int run(String[] arguments, Console console, PrintWriter out, PrintWriter err) {
    try (console) {
      ParseResult parsed =
          parse(Arrays.stream(arguments).map(Main::unescaped).toArray(String[]::new), console, out);
      if (CommandLine.printHelpIfRequested(parsed)) {
        return 0;
      }
      if (!parsed.hasSubcommand()) {
        throw new InvalidSettingsException(
            "Give a command, fit, predict, update, export, compare, test, sweep or generate;"
                + " 'proxfit --help' says more.");
      }
      return (Integer) ((Callable<?>) parsed.subcommand().commandSpec().userObject()).call();
    } catch (Exception | OutOfMemoryError | LinkageError | org.apache.hadoop.fs.FSError failure) {
      if (System.getenv(LOG_LEVEL) != null) {
        failure.printStackTrace(err);
      }
      return FailureReport.print(failure, console);
    }
  }

  /**
   * YARN starts a driver through a shell, which would run a backticked name. So the launchers
   * escape such an argument.
   */
  private static String unescaped(String argument) {
    return argument.startsWith(ESCAPED)
        ? Pattern.compile("%(\\p{XDigit}{2})")
            .matcher(argument.substring(ESCAPED.length()))
            .replaceAll(
                code ->
                    Matcher.quoteReplacement(
                        Character.toString(Integer.parseInt(code.group(1), 16))))
        : argument;
  }

  private static ParseResult parse(String[] arguments, Console console, PrintWriter out) {
    ParseResult parsed = commandLine(console, out).parseArgs(arguments);
    if (!parsed.hasSubcommand()
        || !(parsed.subcommand().commandSpec().userObject() instanceof FitCommand fit)
        || fit.config == null) {
      return parsed;
    }
    Stream<String> fromFile = JobFile.arguments(fit.config, parsed.subcommand()).stream();
    return commandLine(console, out)
        .parseArgs(Stream.concat(Arrays.stream(arguments), fromFile).toArray(String[]::new));
  }

  static CommandLine commandLine(Console console, PrintWriter out) {
    CommandLine fit = new CommandLine(new FitCommand(console));
    SettingOptions.addTo(fit.getCommandSpec(), SettingOptions.all());
    fit.getHelpSectionMap()
        .put(CommandLine.Model.UsageMessageSpec.SECTION_KEY_OPTION_LIST, OptionGroups::render);
    CommandLine sweep = new CommandLine(new SweepCommand(console));
    SettingOptions.addTo(sweep.getCommandSpec(), SweepCommand.SHARED);
    CommandLine main =
        new CommandLine(new Main())
            .addSubcommand(fit)
            .addSubcommand(new PredictCommand(console))
            .addSubcommand(new UpdateCommand(console))
            .addSubcommand(new ExportCommand(console))
            .addSubcommand(new CompareCommand(console))
            .addSubcommand(new TestCommand(console))
            .addSubcommand(sweep)
            .addSubcommand(new GenerateCommand(console));
    String version = Main.class.getPackage().getImplementationVersion();
    main.getCommandSpec().version("proxfit " + Objects.toString(version, "(not packaged)"));
    // A column name may start with @ or hold ${…}, and neither is to be expanded.
    CommandLine literal = main.setExpandAtFiles(false).setInterpolateVariables(false);
    return literal.setCaseInsensitiveEnumValuesAllowed(true).setUsageHelpWidth(100).setOut(out);
  }

  static String required(@Nullable String value, String option) {
    if (value == null) {
      throw new InvalidSettingsException(option + " is missing; --help lists the options.");
    }
    return value;
  }
}

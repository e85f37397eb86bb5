using System.Globalization;
using System.Text.RegularExpressions;
using EcoEpiGpu.Models;
using EcoEpiGpu.Tests.Support;
using Xunit.Abstractions;

namespace EcoEpiGpu.Tests.Models.Xpp;

/// <summary>The example files of Debian's xppaut package, read where it puts them.</summary>
public class XppExampleTests(ITestOutputHelper log)
{
    private const string Examples = "/usr/share/doc/xppaut";

    /// <summary>The second is well past the longest delay.</summary>
    private const double Until = 0.5, UntilWithDelays = 16;

    /// <summary>Few enough that chaos does not magnify rounding to the digits that are compared.</summary>
    private const int Generations = 20;

    /// <summary>Long enough for some resets in each file that has them.</summary>
    private const double UntilWithResets = 16;

    private const string ResetAgrees = "agrees with resets", NoiseAgrees = "agrees without its noise";
    private const string Agrees = "agrees", MapAgrees = "agrees in discrete time", DelayAgrees = "agrees with delays";

    /// <summary>Each reason for refusing a file, and what the file must then contain.</summary>
    private static readonly (string Reason, string Mark)[] Refusals =
    [
        ("noise", @"^wiener|ran\(|normal\("),
        ("an angle that wraps", "^@.*fold"),
        ("a 'global'", "^global"),
        ("a Markov chain", "^markov"),
        ("an integral equation", @"^volt|int[{\[]"),
        ("an algebraic equation", "^0 *=|^solv"),
        ("compiled C code", "^export"),
        ("a lookup table", "^tab"),
        ("a network operator", "^special"),
        ("is not an XPPAUT keyword", "^mksol"),
        ("is never closed", @"\[j$"),
    ];

    [SkippableFact]
    [Trait("Tier", "Slow")]
    public void Every_example_agrees_with_xppaut_or_is_refused_for_something_that_it_contains()
    {
        string xppaut = SystemPackage.Program("xppaut", "xppaut");
        SystemPackage.Require(Directory.Exists($"{Examples}/examples/ode"), "xppaut");
        var outcomes = Directory.GetFiles(Examples, "*.ode", SearchOption.AllDirectories).Order().ToLookup(path => Outcome(xppaut, path));
        foreach (var outcome in outcomes)
            log.WriteLine($"{outcome.Count()} {outcome.Key}: {string.Join(' ', outcome.Select(Path.GetFileName))}");
        Assert.NotEmpty(outcomes[Agrees]);
        Assert.NotEmpty(outcomes[MapAgrees]);
        Assert.NotEmpty(outcomes[DelayAgrees]);
        Assert.NotEmpty(outcomes[ResetAgrees]);
        Assert.Empty(outcomes.Select(outcome => outcome.Key)
            .Except(Refusals.Select(refusal => refusal.Reason).Concat([Agrees, MapAgrees, DelayAgrees, ResetAgrees, NoiseAgrees])));
    }

    private static string Outcome(string xppaut, string path)
    {
        string text = File.ReadAllText(path);
        Model model;
        try
        {
            model = Model.Parse(Model.Load(path).ToToml());
        }
        catch (InputException e)
        {
            return Refusals.FirstOrDefault(refusal => e.Message.Contains(refusal.Reason)
                && Regex.IsMatch(text, refusal.Mark, RegexOptions.IgnoreCase | RegexOptions.Multiline)).Reason ?? e.Message;
        }

        if (model.File.Wiener.Count > 0)
        {
            // Random numbers cannot agree, so both get the file with each noise as a parameter of 0.
            using var scratch = new Scratch();
            string quiet = Regex.Replace(text, @"(?im)^w\w* .*", $"par {string.Join(',', model.File.Wiener.Names.Select(w => $"{w}=0"))}");
            string found = Outcome(xppaut, scratch.Write("quiet.ode", quiet));
            return found == Agrees ? NoiseAgrees : found;
        }

        bool isDiscrete = model.Kind.Has(Feature.Generations), hasDelays = model.Equations.Delays.Length > 0;
        bool hasResets = model.File.Pulses.Count > 0;
        double until = hasDelays ? UntilWithDelays : hasResets ? UntilWithResets : Until;
        var ours = isDiscrete
            ? Trajectory.Simulate(model, Generations)
            : Trajectory.Simulate(Model.Parse($"{model.ToToml()}[solver]\nrtol = 1e-10\n"), until, points: 2);
        double[] theirs = FinalState(xppaut, text, isDiscrete, until);
        // XPPAUT writes its results in single precision, and steps across the jump from a past to the start. It places a
        // reset by a straight line.
        var differing = model.States.Index()
            .Where(state => !(Math.Abs(ours.States[^1][state.Index] - theirs.ElementAtOrDefault(state.Index))
            <= 1e-8 + ((hasDelays || hasResets ? 1e-3 : 1e-5) * Math.Abs(theirs.ElementAtOrDefault(state.Index)))));
        return ours.Stopped is null && theirs.Length >= model.States.Count && !differing.Any()
            ? isDiscrete ? MapAgrees : hasDelays ? DelayAgrees : hasResets ? ResetAgrees : Agrees
            : $"{path} differs: {ours.Stopped} {string.Join(' ', ours.States[^1].Take(8))} against {string.Join(' ', theirs.Take(8))}";
    }

    // The file's own options and sets give way to a short, accurate run that writes every state. A map keeps its method, so that
    // XPPAUT decides for itself whether it is one.
    private static double[] FinalState(string xppaut, string text, bool isDiscrete, double until)
    {
        using var scratch = new Scratch();
        string start = Regex.Match(text, @"^@.*\b(t0=[0-9.]+)", RegexOptions.Multiline).Groups[1].Value;
        string method = Regex.Match(text, @"^@.*\b(meth\w*=\w+)", RegexOptions.Multiline).Groups[1].Value;
        string options = isDiscrete
            ? $"@ total={Generations},bound=1e30 {method} {start}\n"
            : FormattableString.Invariant($"@ total={until},dt=0.000244140625,nout=2048,meth=rk4,delay={until},bound=1e30 {start}\n");
        scratch.Write("run.ode", options + Regex.Replace(text, @"^(@|only |set )(.*\\\s*\n)*.*", "", RegexOptions.Multiline));
        Child.Succeeds(scratch.Folder, xppaut, "run.ode", "-silent");
        string last = File.Exists(scratch["output.dat"]) ? File.ReadLines(scratch["output.dat"]).LastOrDefault() ?? "" : "";
        return [.. last.Split(' ', StringSplitOptions.RemoveEmptyEntries).Skip(1)
            .Select(x => double.Parse(x.Replace("inf", "Infinity"), CultureInfo.InvariantCulture))];
    }
}

using EcoEpiGpu.Models;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Reference.Reproduction;

/// <summary>R0 against closed forms, however the equations are written.</summary>
[Collection(SimulatedCuda.Collection)]
public sealed class R0Tests
{
    private const string Seir = "S = 2 - 0.3*S*I - 0.1*S; E = 0.3*S*I - 0.5*E; I = 0.4*E - 0.6*I";
    private const string Cycling = "S = S*(1 - (S + I)/4) - 2*S*I - S*Y/(1 + S); Y = Y*(S/(1 + S) - 0.5)";

    // The infected states, the equations, the start, the rest of the file, and R0.
    private static readonly Dictionary<string, (string Infected, string Equations, string Start, string More, double R0)> Cases = new()
    {
        ["latent stage"] = ("E I", Seir, "10 1 1", "", 8),
        ["stages listed out of order"] = ("I E", Seir, "10 1 1", "", 8),
        ["only the infected have an equation"] = ("I", "I = 0.9*(1 - I)*I - 0.3*I", "0.1", "", 3),
        ["a factor taken out"] = ("I", "S = 1 - S*(2*I + 0.5); I = I*(2*S - 0.3 - 0.1*Y); Y = Y*(5 - Y)", "1 1 1", "", 5),
        ["susceptibles by subtraction"] =
            ("I", "I = I*(0.02*(100 - I - R) - 0.25); R = 0.25*I + 0.3*(100 - I - R) - 0.1*R", "1 0", "", 2),
        ["and from a total that varies"] =
            ("I", "N = 10 - 0.1*N - I; I = 0.02*(N - I - R)*I - 0.25*I; R = 0.3*(N - I - R) - 0.1*R", "50 1 0", "", 2),
        ["and as a share"] = ("I", "N = 10 - 0.1*N - 0.1*I; I = 0.6*I*(1 - I/N) - 0.2*I", "50 1", "", 3),
        ["closed epidemic"] = ("I", "S = -0.001*S*I; I = 0.001*S*I - 0.33*I; R = 0.33*I", "990 10 0", "", 1 / 0.33),
        ["closed, with waning immunity"] =
            ("I", "S = 0.1*R - 0.001*S*I; I = 0.001*S*I - 0.33*I; R = 0.33*I - 0.1*R", "900 10 90", "", 1 / 0.33),
        ["cases are counted"] = ("I", "S = 1 - S*I - 0.5*S; I = S*I - 0.4*I; C = S*I", "1 1 0", "", 5),
        ["two strains"] = ("I J", "S = 1 - S*I - 3*S*J - S; I = S*I - 0.5*I; J = 3*S*J - 1.2*J", "1 0.1 0.1", "", 2.5),
        ["three hosts in a ring"] = ("A B C", "A = 2*(1 - A)*C - A; B = 3*(1 - B)*A - B; C = 4.5*(1 - C)*B - C", "0.1 0 0", "", 3),
        ["two groups that mix"] = ("A B", "A = (1 - A)*(2*A + B) - A; B = (1 - B)*(2*A + 3*B) - B", "0.1 0", "", 4),
        ["relapse"] = ("I L", "S = 1 - S*I - S; I = S*I + 0.5*L - I; L = 0.8*I - L", "1 0.1 0", "", 1 / 0.6),
        ["treatment with a cap"] = ("I", "S = 1 - S*I - S; I = S*I - 0.1*I - min(0.4*I, 0.01)", "1 0.1", "", 2),
        ["treatment while there are cases"] = ("I", "S = 1 - S*I - S; I = S*I - if(I > 0, 0.5, 0.1)*I", "1 0.1", "", 2),
        ["incidence that needs two cases"] = ("I", "S = 1 - S*I^2 - S; I = S*I^2 - 0.1*I", "1 1", "", 0),
        ["the host dies out"] = ("I", "S = S*(S - 1)*(3 - S) - S*I; I = S*I - 0.1*I", "0.5 0.1", "", 0),
        ["a reservoir that is no species"] = ("I W", "species S I; S = 1 - S*W - S; I = S*W - 0.5*I; W = 3*I - 2*W", "1 0.1 0", "", 3),
        ["shedding counted as infection"] =
            ("I W", "S = 1 - S*W - S; I = S*W - 0.5*I; W = 4*I - 2*W", "1 0.1 0", "[new_infections]\nW = '4*I'", 2),
        ["a vector not counted as a generation"] =
            ("H V", "H = 2*(1 - H)*V - H; V = 3*(1 - V)*H - V", "0.1 0", "[new_infections]\nV = 0", 6),
        ["a fixed end time"] = ("E I", Seir, "10 1 1", "[solver]\nuntil = 1\nmethod = 'rk4'\nstep = 0.1", 8),
        ["seasonal transmission"] = ("I", "S = 1 - S*I - S; I = 2*(1 + 0.9*sin(t))*S*I - 0.5*I", "1 0.1", "", 4),
        ["school terms"] = ("I", "S = 1 - S*I - S; I = if(mod(t, 365) < 73, 10, 0)*S*I - 0.5*I", "1 0.1", "", 4),
        ["a season kept by a clock"] = ("I", "S = 1 - S*I - S; I = 2*(1 + 0.9*sin(c))*S*I - 0.5*I; c = 3", "1 0.1 0", "", 4),
        ["seasonal births"] = ("I", "S = 2 + 2*cos(t) - S*I - S; I = S*I - 0.5*I", "1 0.1", "", 4),
        ["births and contacts in step"] = ("I", "S = 2 + 2*cos(t) - S*I - S; I = (1 + cos(t))*S*I - 0.5*I", "1 0.1", "", 5),
        ["seasons of two lengths"] = ("I", "S = 2 + 2*cos(3*t) - S*I - S; I = (1 + cos(2*t))*S*I - 0.5*I", "1 0.1", "", 4),
        ["a lockdown from a date"] = ("I", "S = 1 - S*I - S; I = if(t < 20, 4, 1)*S*I - 0.5*I", "1 0.1", "", 2),
        ["seasons, and vaccination from a date"] =
            ("I", "S = 2 + 2*cos(t) - S*I - if(t < 20, 0.3, 1)*S; I = (1 + cos(t))*S*I - 0.5*I", "1 0.1", "", 5),
        ["a season and no transmission"] = ("I", "S = -S - S*I; I = (2 + cos(t))*S*I - 0.5*I", "1 0.1", "", 0),

        // The predator's own balance makes the mean of S/(1 + S) over the cycle 0.5, and Lotka and Volterra's that of S itself 2.
        ["a predator-prey cycle"] = ("I", $"{Cycling}; I = 3*I*S/(1 + S) - 0.5*I", "1 1 0.1", "", 3),
        ["a cycle with deep troughs"] =
            ("I", "S = S*(1 - S/60) - S*I - S*Y/(1 + S); Y = Y*(S/(1 + S) - 0.5); I = 3*I*S/(1 + S) - 0.5*I", "1 1 0.1", "", 3),
        ["a neutral cycle"] = ("I", "S = S*(1 - Y - I); Y = Y*(S - 2); I = S*I - 0.5*I", "1 0.5 0.1", "", 4),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void It_has_its_closed_form(string name) => Assert.All(["reference", "cpu"], device =>
    {
        var (infected, equations, start, rest, r0) = Cases[name];
        var verdict = Solve.One(Toml(infected, equations, start, rest), device);
        Near.Relative(r0, verdict.R0, 1e-6, $"{device}: {verdict.R0Reason}");
    });

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [InlineData("ptx")]
    [InlineData("pocl")]
    public void A_gpu_finds_the_disease_free_cycle(string device)
    {
        var (infected, equations, start, _, r0) = Cases["a predator-prey cycle"];
        var model = Model.Parse(Toml(infected, equations, start));
        Near.Relative(r0, Solve.Origins(model, [new Origin([], model.InitialAt([]))], TestDevices.Named(device))[0].R0, 1e-6);
    }

    [Theory]
    [InlineData("S = 1 - S*I - S; I = S*sqrt(I) - I", "1 0.1", R0Reasons.NoSlope)]
    [InlineData("S = 1 - S*I - S; I = S*I + 0.2*I - 0.1*I - I^2", "1 0.1", R0Reasons.Persists)]
    [InlineData("S = 1 - S*I - S; I = (2 + cos(t))*S*I + 0.1*I - I^2", "1 0.1", R0Reasons.Persists)]
    [InlineData("S = -S*I; I = S*I", "1 0.1", R0Reasons.Persists)]
    [InlineData("S = S - S*I; I = S*I - I", "1 0.5", "grows without limit")]
    [InlineData($"{Cycling}; I = (2 + cos(t))*S*I - 9*I", "1 1 0.1", R0Reasons.NoCommonPeriod)]
    [InlineData("x = 10*(y - x); y = x*(28 - z) - y; z = x*y - 8*z/3; I = z*I - 50*I", "1 1 1 0.1", "chaos")]
    public void Where_there_is_none_the_reason_is_given(string equations, string start, string reason)
    {
        var verdict = Solve.One(Toml("I", equations, start, "[solver]\nmax_steps = 1e6"), "auto");
        Assert.Null(verdict.R0);
        Assert.Contains(reason, verdict.R0Reason);
    }

    [Fact]
    public void With_stages_a_season_changes_it_as_in_a_fourier_series()
    {
        // Bacaër (2007): with F = (1 + ε cos ωt)F₀, R0 is R₀(1 + ε²/2 · Re[k/(1 - k)]), where k is the transform of the generation time.
        const double Amplitude = 0.02, Frequency = 0.7;
        var transform = 0.5 / new System.Numerics.Complex(0.5, Frequency) * 0.6 / new System.Numerics.Complex(0.6, Frequency);
        double correction = Amplitude * Amplitude / 2 * (transform / (1 - transform)).Real;
        string seasonal = Seir.Replace("E = 0.3*", FormattableString.Invariant($"E = 0.3*(1 + {Amplitude}*cos({Frequency}*t))*"));
        Near.Relative(correction, (Solve.One(Toml("E I", seasonal, "10 1 1")).R0 / 8) - 1, 0.01);
    }

    internal static string Toml(string infected, string equations, string start, string rest = "") =>
        $"infected = ['{infected.Replace(" ", "', '")}']\n{Shorthand.Toml(equations, start, rest)}";
}

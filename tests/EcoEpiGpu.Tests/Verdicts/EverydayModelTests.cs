using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Small models with an awkward feature each, and an answer in closed form.</summary>
public class EverydayModelTests
{
    private static readonly Dictionary<string, Case> Known = new()
    {
        ["sliding along a harvest threshold"] = new("x = x*(1 - x) - if(x > 0.7, 0.6*x, 0)", "0.1", "equilibrium x", 0.7),
        ["sliding while a predator settles"] = new(
            "x = x*(1 - x) - 0.1*x*y - (x - 0.5 > 0)*x; y = y*(x - 0.25 - y)", "0.9 1", "equilibrium x+y", 0.5),
        ["Liebig's minimum"] = new("x = x*(min(2 - x, 3 - 4*x) - 1)", "0.01", "equilibrium x", 0.5),
        ["a capped harvest"] = new("x = x*(1 - x) - min(2*x, 0.09)", "0.5", "equilibrium x", 0.9),
        ["a capped harvest that wins"] = new("x = x*(1 - x) - min(2*x, 0.3)", "0.5", "extinction "),
        ["a constant harvest that empties the stock"] = new("species x; x = x*(1 - x) - 0.3", "0.9", "extinction "),
        ["a collapsed species that is fed again"] = new("species x; x = w - 1 - x; w = 0.1*(3 - w)", "0.01 -5", "equilibrium x", 2),
        ["a fractional loss"] = new("x = x*(1 - x) - 0.9*x^0.5", "0.5", "extinction "),
        ["a fractional gain"] = new("x = x^0.75 - x/2", "1e-9", "equilibrium x", 16),
        ["a predator on the root of its prey"] = new(
            "x = x*(1 - x) - sqrt(x)*y; y = y*(sqrt(x) - 0.8)", "0.7 0.2", "equilibrium x+y", 0.64),
        ["Gompertz growth"] = new("x = x*log(5/x)", "1e-30", "equilibrium x", 5),
        ["an Ivlev predator through a deep trough"] = new("x = 1e-3*x*(1 - x) - (1 - exp(-x))*y; y = -0.1*y", "1 100", "equilibrium x", 1),
        ["a state that goes negative"] = new("x = -1 - x; y = y*(-x - y)", "1 0.1", "equilibrium y", -1),
        ["rest at the origin"] = new("x = -x - 5*y; y = 5*x - y", "1 1", "equilibrium ", 0),
        ["nothing moving at all"] = new("x = 0; y = x*y - y", "1 2", "equilibrium x+y", 1),
        ["exactly on an invasion threshold"] = new("x = x*(1 - x - y); y = y*(x - 1)", "0.5 0.5", "equilibrium x", 1),
        ["algebraic extinction"] = new("x = -x^2", "3", "extinction "),
        ["a line of competitors"] = new("x = x*(1 - x - y); y = y*(1 - x - y)", "0.1 0.3", "equilibrium x+y", 0.25),
        ["a conserved total"] = new("S = -3*S*I + R; I = 3*S*I - I; R = I - R", "0.9 0.1 0", "equilibrium S+I+R", 1.0 / 3),
        ["a compartment left implicit"] = new("S = -3*S*I + 1 - S - I; I = 3*S*I - I", "0.9 0.1", "equilibrium S+I", 1.0 / 3),
        ["a violent closed epidemic"] = new("S = -40*S*I; I = 40*S*I - I; R = I", "1 1e-9 0", "equilibrium S+R", 4.248354e-18),
        ["a long chain that starts empty"] = new(
            "a = a*(1 - a); b = a - b; c = b - c; d = c - d; e = d - e; f = e - f; g = f - g; h = g - h",
            "2 0 0 0 0 0 0 0", "equilibrium a+b+c+d+e+f+g+h", 1),
        ["an infection that returns from e^-2000"] = new(
            "S = 0.002*(1 - S) - 100*S*I; E = 100*S*I - 100*E; I = 100*E - 50*I", "0.99 0 0.01", "equilibrium S+E+I", 0.5),
        ["a trickle of immigrants"] = new("x = 1e-30 - x*(0.5 + y); y = y*(1 - y)", "1 0.1", "equilibrium x+y", 1e-30 / 1.5),
        ["a trickle of immigrants beside a cycle"] = new(
            "species w; w = 1e-30 - w; u = u*(1 - u^2 - v^2) - v; v = v*(1 - u^2 - v^2) + u", "1 0.5 0", "limit-cycle w", 1e-30),
        ["a refuge far below"] = new("species w; w = w*(1 - 2*w/(1e-20 + w)); u = u*(1 - u^2 - v^2) - v; v = v*(1 - u^2 - v^2) + u",
            "1 0.5 0", "limit-cycle w", 1e-20),
        ["a slow invader beside a cycle"] = new(
            "species w; w = w*(1e-5 + u - w); u = u*(1 - u^2 - v^2) - v; v = v*(1 - u^2 - v^2) + u", "1e-40 0.5 0", "limit-cycle w", 1e-5),
        ["a slow loser beside a cycle"] = new(
            "species w; w = w*(-1e-5 + u - w); u = u*(1 - u^2 - v^2) - v; v = v*(1 - u^2 - v^2) + u", "1 0.5 0", "extinction "),
        ["a loser beside chaos"] = new(
            "species w n; w = w*(z - 24); n = n*(z - 23 - n); x = 10*(y - x); y = x*(28 - z) - y; z = x*y - 8/3*z", "1 1 1 1 1", "chaos n"),
        ["exponential growth"] = new("x = 0.01*x", "1", "unbounded "),
        ["linear growth"] = new("x = 1", "0", "unbounded "),
        ["blow-up faster than any power"] = new("species; x = exp(x)", "0", "unbounded "),
        ["a growing spiral"] = new("x = 0.1*x - y; y = x + 0.1*y", "1 0", "unbounded "),
        ["a counter beside a cycle"] = new("C = x; x = x*(1.5 - y); y = y*(x - 3)", "0 1 1", "limit-cycle x+y"),
        ["a harmonic oscillator"] = new("x = y; y = -4*x", "1 0", "limit-cycle ", Period: Math.PI),
        ["a small neutral cycle"] = new("x = x*(1 - y); y = y*(x - 1)", "1.003 1", "limit-cycle x+y", 1, 2 * Math.PI),
        ["a stiff relaxation oscillator"] = new("x = 1000*(x - x^3/3 - y); y = x/1000", "2 0", "limit-cycle ", Period: 1614.40),
        ["a supercritical Hopf point, exactly"] = new("x = -y - x*(x^2 + y^2); y = x - y*(x^2 + y^2); z = 0", "1 0 1", "equilibrium z"),
        ["a tiny cycle"] = new("x = (x - 1)*(1e-5 - (x - 1)^2 - (y - 1)^2) - y + 1; y = (y - 1)*(1e-5 - (x - 1)^2 - (y - 1)^2) + x - 1",
            "1.5 1", "limit-cycle x+y", 1, 2 * Math.PI),
        ["a tiny cycle round the origin"] = new(
            "x = x*(1e-5 - x^2 - y^2) - y; y = y*(1e-5 - x^2 - y^2) + x", "0.5 0", "limit-cycle ", Period: 2 * Math.PI),
        ["a slow spiral into the origin"] = new("x = x*(-1e-6 - x^2 - y^2) - y; y = y*(-1e-6 - x^2 - y^2) + x", "0.5 0", "equilibrium ", 0),
        ["the ghost of a cycle"] = new(
            "x = -x*(1e-7 + (x^2 + y^2 - 1)^2) - y; y = -y*(1e-7 + (x^2 + y^2 - 1)^2) + x", "2 0", "equilibrium ", 0),
        ["just past a fold of cycles"] = new(
            "x = -x*(-1e-7 + (x^2 + y^2 - 1)^2) - y; y = -y*(-1e-7 + (x^2 + y^2 - 1)^2) + x", "2 0", "limit-cycle ", Period: 2 * Math.PI),
        ["the ghost of an equilibrium"] = new("species; x = -(1e-9 + (x - 1)^2)*x", "2", "equilibrium ", 0),
        ["a start on an unstable focus"] = new(
            "x = x*(1 - x^2 - y^2) - y; y = y*(1 - x^2 - y^2) + x", "0 0", "limit-cycle ", Period: 2 * Math.PI),
        ["a symmetric start that runs into a saddle"] = new("x = x*(1 - x - 2*y); y = y*(1 - 2*x - y)", "0.1 0.1", "undecided "),
        ["two seasons"] = new("x = x*(1 + sin(t)/2 + cos(1.5*t)/3 - x)", "1", "limit-cycle x", 1, 4 * Math.PI),
        ["a squared season"] = new("x = x*(1 + cos(pi*t)^2 - x)", "1", "limit-cycle x", 1.5, 1),
        ["a closed season"] = new("x = x*(1 - if(mod(t, 2) < 0.2, 5, 0) - x)", "1", "limit-cycle x", 0.5, 2),
        ["a season too harsh"] = new("x = x*(-0.01 + 5*sin(t) - x)", "1", "extinction "),
        ["a season that is barely survivable"] = new("x = x*(1e-4 + sin(t) - x)", "1", "limit-cycle x", 1e-4, 2 * Math.PI),
        ["a season that nobody feels"] = new("x = x*(1 - x - y); y = y*(sin(t) - 1)", "1 1", "equilibrium x", 1),
        ["seasons with no common period"] = new("x = x*(2 + sin(t) + sin(sqrt(2)*t) - x)", "1", "undecided "),
        ["a trickle in one season"] = new("x = if(sin(t) > 0.5, 1e-40, 0) - x", "1", "limit-cycle x", 1e-40 / 3, 2 * Math.PI),
        ["a one-off event"] = new("x = x*(x - 0.2)*(1 - x) - if(t > 50 and t < 55, x, 0)", "1", "extinction "),
        ["a change that fades"] = new("x = x*(1 + exp(-t) - x)", "1", "equilibrium x", 1),
        ["a trend"] = new("x = x*(1 + log(1 + t) - x)", "1", "undecided "),
        ["the root of a negative number"] = new("species; x = -1 - sqrt(x)", "1", "undecided "),
        ["ratio-dependent collapse"] = new("x = x*(1 - x) - 3*x*y/(x + y); y = 0.6*x*y/(x + y) - 0.1*y", "0.5 0.3", "extinction "),
        ["a disease that takes its host with it"] = new(
            "S = 0.1*S*(1 - S - I) - 2*S*I/(S + I); I = 2*S*I/(S + I) - I", "0.9 0.1", "extinction "),
        ["hosts in total, who lose the disease"] = new(Hosts(1), "1e7 10", "equilibrium N", 1e7),
        ["hosts in total, wiped out by it"] = new(Hosts(6), "1e7 10", "extinction "),
        ["hosts in total, with a latent stage"] = new(
            "N = 1 - N - I; E = 12*(N - E - I)*I/N - 2*E; I = E - 2*I", "1 0 0.01", "equilibrium N+E+I", 9.0 / 11),
        ["a deep trough of the hosts not infected"] = new(
            "N = (N - I)*(1 - (N - I)/14) - 0.2*I; I = (N - I)*I/(1 + N - I) - 0.2*I", "1.1 0.1", "limit-cycle N+I", Period: 111.7775),
        ["the same with free-living stages"] = new(
            "N = N - I - 9*I; I = W*(N - I)/1000 - 9*I; W = 1000*I - (2 + N/1000)*W", "10 1 1", "limit-cycle N+I+W", Period: 1182.74),
        ["such hosts dying out together"] = new("N = -0.1*N - I; I = 3*(N - I)*I/N - 1.1*I", "1 0.1", "extinction "),
        ["such hosts dying out under mass action"] = new("N = (N - I)*(N - 2) - I; I = (N - I)*I - I", "1 0.1", "extinction "),
        ["every host infected, whatever the season"] = new(
            "N = N*(2 - N) - I; I = I*(1 - N) + (1 + sin(t/20))*I*(N - I)", "1 0.1", "equilibrium N+I", 1),
        ["the infected left implicit"] = new("S = -0.5*S*(1 - S - R); R = 0.2*(1 - (R + S))", "0.999 0", "equilibrium S+R", 0.10721),
        ["scissors left implicit"] = new(
            "x = x*(1 - x - 3*y + x*y + (x + y)*(1 - x - y)); y = y*(x - 2*(1 - x - y) + x*y + (x + y)*(1 - x - y))",
            "0.5 0.3", "heteroclinic x+y"),
        ["parasites that outnumber their hosts"] = new("H = 2*H*(1 - H/1000) - P/2; P = P*H/(10 + H) - 1.6*P - 0.75*P^2/H",
            "100 300", "equilibrium H", 1000),
        ["a resource that is overdrawn"] = new("x = 1 - x - y; y = y*(2 - y)", "1 0.1", "equilibrium y", -1),
        ["an allele that all but fixes each year"] = new(
            "p = p*(1 - p)*(0.5*sin(2*pi*t/365) + 0.05*(0.5 - p))", "0.5", "limit-cycle p", 0.5, 365),
        ["a strategy that fixes beside a cycle"] = new(
            "species p; p = p*(1 - p)*(0.1 + u); u = u*(1 - u^2 - v^2) - v; v = v*(1 - u^2 - v^2) + u", "0.5 0.5 0", "limit-cycle p", 1),
        ["an oscillating tragedy of the commons"] = new(
            "x = 10*x*(1 - x)*((1 - n)*(1 + x) - n*(2 - x)); n = n*(1 - n)*(3*x - 1)", "0.3 0.4", "heteroclinic x+n"),
        ["selection that fades"] = new("x = -x*(1 - x)*y; y = -y", "0.5 1", "equilibrium x", 1 / (1 + Math.E)),
        ["births left by a share who vaccinate"] = new("S = 1 - x - S; x = x*(1 - x)*(S - 0.25)", "1 0.5", "equilibrium S+x", 0.25),
        ["proportions on a simplex that repels"] = new(
            "s = 0.05 - 0.05*s - 0.4*s*i; i = 0.6*s*i - 0.25*i + 0.2*i^2", "0.99 0.01", "equilibrium s+i", 0.125),
        ["hawks and doves at a loss"] = new(
            "h = h*(2*d - 2*h - 2 - (h*(2*d - 2*h - 2) + d*(d - 2))); d = d*(d - 2 - (h*(2*d - 2*h - 2) + d*(d - 2)))",
            "0.1 0.9", "equilibrium h+d", 1.0 / 3),
        ["a closed epidemic exactly on its threshold"] = new("S = I - S*I/1e7; I = S*I/1e7 - I", "9999900 100", "undecided "),
        ["a closed epidemic just above it"] = new(
            "I = 1.0001*S*I/1e7 - I; S = I - 1.0001*S*I/1e7", "100 9999900", "equilibrium I+S", 999.9),
        ["two sexes exactly on their threshold"] = new(
            "F = 2*F*M/(F + M) - F - F*(F + M); M = 2*F*M/(F + M) - M - M*(F + M)", "1 1", "undecided "),
        ["Gompertz growth under a heavy harvest"] = new("x = x*log(1/x) - 50*x", "1", "equilibrium x", Math.Exp(-50)),
        ["a counter beside an endemic disease"] =
            new("S = R - 3*S*I; I = 3*S*I - I; R = I - R; C = 3*S*I", "0.9 0.1 0 0", "equilibrium S+I+R"),
        ["a fast state in a long trough"] = new(
            "E = 0.0120689655*T - 0.03*E + 0.1245*E*L/(2e7 + L); T = 0.18*T*(1 - 1e-9*T) - E*T/(1e5 + T); L = 5*E*T/(1000 + T) - 10*L",
            "1 1 1", "limit-cycle E+T+L", Period: 9734.797),
        ["fourteen competitors"] = new(
            string.Join(';', Enumerable.Range(0, 14).Select(i => $"x{i} = x{i}*({(i < 13 ? 1 : -1)} - x{i} - x{(i + 1) % 13}/4)")),
            string.Join(' ', Enumerable.Range(1, 14)),
            $"equilibrium {string.Join('+', Enumerable.Range(0, 13).Select(i => $"x{i}"))}", 0.8),
    };

    public static TheoryData<string, string> OnDevices => Cases.Pairs(Known.Keys, ["cpu", "reference"]);

    [Theory]
    [MemberData(nameof(OnDevices))]
    public void It_gets_the_closed_form_answer(string name, string device)
    {
        var known = Known[name];

        var verdict = Solve.One(Shorthand.Toml(known.Equations, known.Start), device);

        Assert.Equal(known.Label, $"{verdict.Regime.Name()} {verdict.Survivors}");
        Assert.Equal(verdict.Regime == Regime.Undecided, verdict.Reason is not null);
        if (known.FirstMean is { } mean)
            Near.Relative(mean, verdict.Mean[0], 1e-3, "mean");
        if (known.Period is { } period)
            Near.Relative(period, verdict.Period, 1e-4, "period");
    }

    private static string Hosts(int transmission) => $"N = 0.5*N*(1 - N/1e7) - 1.5*I; I = {transmission}*(N - I)*I/N - 2.5*I";

    private sealed record Case(string Equations, string Start, string Label, double? FirstMean = null, double? Period = null);
}

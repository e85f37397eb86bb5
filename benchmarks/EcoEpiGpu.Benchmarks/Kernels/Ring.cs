namespace EcoEpiGpu.Benchmarks.Kernels;

/// <summary>Models of any size whose work is in proportion to it: each state depends on itself and on the next.</summary>
internal static class Ring
{
    /// <summary>RK4 for that many steps. The rate is an expression of <c>x</c>, its neighbour <c>y</c> and the swept <c>a</c>.</summary>
    public static Model Of(int states, string rate, int steps) => Model.Parse(string.Join('\n', [
        "species = []",
        "[parameters]", "a = 1",
        "[equations]", .. Enumerable.Range(0, states).Select(i => $"u{i} = \"{Rename(rate, i, (i + 1) % states)}\""),
        "[initial]", .. Enumerable.Range(0, states).Select(i => $"u{i} = \"1 + {i}/{states}\""),
        "[sweep]", "a = { from = 0.5, to = 1.5, points = 1000 }",
        "[solver]", "method = \"rk4\"", "step = 0.0078125", $"until = \"{steps}/128\"",
    ]));

    private static string Rename(string rate, int self, int next) => string.Concat(
        Models.Expressions.Lexer.Split(rate).Select(token => token.Text switch { "x" => $"u{self}", "y" => $"u{next}", var text => text }));
}

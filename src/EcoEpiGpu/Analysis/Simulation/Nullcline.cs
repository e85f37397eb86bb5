using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>Where one state's rate is zero in the plane of two, by marching squares. A species' own absence is left out.</summary>
internal static class Nullcline
{
    /// <summary>They narrow a sign change a thousandfold, and the rate with it, unless it is a pole or a jump.</summary>
    private const int Bisections = 10;
    private const double Narrowed = 0.1;

    /// <summary>The pieces of the curve, each from one edge of the grid to another.</summary>
    /// <param name="balance">Of a model with no axes.</param>
    /// <param name="equation">The state whose rate it is.</param>
    /// <param name="held">The values of the states outside the plane.</param>
    /// <param name="across">The first state of the plane, and the grid's values of it.</param>
    /// <param name="up">The second.</param>
    public static List<(double X, double Y)[]> Of(
        Balance balance, int equation, double[] held, (int State, double[] Grid) across, (int State, double[] Grid) up)
    {
        double[] state = [.. held], outputs = new double[balance.Outputs];
        Sample At(double x, double y)
        {
            (state[across.State], state[up.State]) = (x, y);
            balance.Evaluate(state, [], outputs);
            bool isFeasible = !(x < 0 && balance.IsSpecies[across.State]) && !(y < 0 && balance.IsSpecies[up.State]);
            return new(x, y, isFeasible ? outputs[equation] : double.NaN);
        }

        Sample[][] grid = [.. across.Grid.Select(x => up.Grid.Select(y => At(x, y)).ToArray())];
        List<(double X, double Y)[]> pieces = [];
        for (int i = 1; i < across.Grid.Length; i++)
        {
            for (int j = 1; j < up.Grid.Length; j++)
            {
                Sample[] corners = [grid[i - 1][j - 1], grid[i][j - 1], grid[i][j], grid[i - 1][j]];
                var roots = corners.Select((corner, k) => Root(corner, corners[(k + 1) % 4], At)).OfType<(double, double)>();
                pieces.AddRange(roots.Chunk(2).Where(piece => piece.Length == 2));
            }
        }
        return pieces;
    }

    private static (double X, double Y)? Root(Sample a, Sample b, Func<double, double, Sample> at)
    {
        double gap = Math.Abs(a.Rate - b.Rate);
        if (a.Rate > 0 == b.Rate > 0 || double.IsNaN(gap))
            return null;
        for (int k = 0; k < Bisections; k++)
        {
            var middle = at((a.X + b.X) / 2, (a.Y + b.Y) / 2);
            (a, b) = middle.Rate > 0 == a.Rate > 0 ? (middle, b) : (a, middle);
        }
        return Math.Abs(a.Rate - b.Rate) < Narrowed * gap ? ((a.X + b.X) / 2, (a.Y + b.Y) / 2) : null;
    }

    private readonly record struct Sample(double X, double Y, double Rate);
}

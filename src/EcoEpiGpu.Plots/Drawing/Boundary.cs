namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Traces the edge of a set of cells.</summary>
internal static class Boundary
{
    /// <summary>East, north, west and south: a left turn is the next one.</summary>
    private static readonly (int X, int Y)[] Steps = [(1, 0), (0, 1), (-1, 0), (0, -1)];

    /// <summary>The cell to the left of each step, from the corner where the step begins. The one before it is to the right.</summary>
    private static readonly (int X, int Y)[] Beside = [(0, 0), (-1, 0), (-1, -1), (0, -1)];

    /// <summary>Closed loops of grid corners, with the set on their left, so that holes wind the other way.</summary>
    public static IEnumerable<List<(int X, int Y)>> Loops(int columns, int rows, Func<int, int, bool> inside)
    {
        bool Inside(int i, int j) => i >= 0 && j >= 0 && i < columns && j < rows && inside(i, j);
        bool IsEdge(int x, int y, int way) =>
            Inside(x + Beside[way].X, y + Beside[way].Y) && !Inside(x + Beside[(way + 3) % 4].X, y + Beside[(way + 3) % 4].Y);

        // Every loop runs east somewhere, along the bottom of a cell.
        var traced = new bool[columns, rows];
        for (int k = 0; k < traced.Length; k++)
        {
            var (y, x) = Math.DivRem(k, columns);
            if (traced[x, y] || !IsEdge(x, y, 0))
                continue;
            var loop = new List<(int X, int Y)>();
            for (int way = 0; way != 0 || !traced[x, y];)
            {
                if (way == 0)
                    traced[x, y] = true;
                (x, y) = (x + Steps[way].X, y + Steps[way].Y);
                int turn = IsEdge(x, y, (way + 1) % 4) ? 1 : IsEdge(x, y, way) ? 0 : 3;
                if (turn != 0)
                    loop.Add((x, y));
                way = (way + turn) % 4;
            }
            yield return loop;
        }
    }

    /// <summary>A loop one cell's side at a time, with the cell that lies outside it there.</summary>
    public static IEnumerable<((int X, int Y) From, (int X, int Y) To, (int I, int J) Outside)> Edges(List<(int X, int Y)> loop)
    {
        var at = loop[^1];
        foreach (var corner in loop)
        {
            int way = Array.IndexOf(Steps, (Math.Sign(corner.X - at.X), Math.Sign(corner.Y - at.Y)));
            while (at != corner)
            {
                var next = (at.X + Steps[way].X, at.Y + Steps[way].Y);
                yield return (at, next, (at.X + Beside[(way + 3) % 4].X, at.Y + Beside[(way + 3) % 4].Y));
                at = next;
            }
        }
    }
}

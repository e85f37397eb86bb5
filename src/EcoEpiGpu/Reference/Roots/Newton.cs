namespace EcoEpiGpu.Reference.Roots;

/// <summary>
/// As many equations as unknowns, and the point that has been reached. Each unknown is measured in a unit of its own size.
/// </summary>
internal interface INewtonProblem
{
    /// <summary>With each row of size 1, a singular value up to this is zero: the root is one of a line of them.</summary>
    double Singular { get; }

    /// <summary>Writes the Jacobian, row by row, and the equations' values, with each row scaled to about 1. False to give up.</summary>
    bool Linearise(scoped Span<double> jacobian, scoped Span<double> values);

    /// <summary>Takes the step, or as much of it as is safe, and says how things then stand.</summary>
    Search Move(scoped NewtonStep step);
}

internal enum Search
{
    GoesOn,
    Found,
    Failed,
}

/// <summary>
/// Newton's method: x ← x - J⁺f(x). It allocates nothing while J is regular, since a comparison takes hundreds of millions of steps.
/// </summary>
internal static class Newton
{
    /// <summary>Whether a problem with that many unknowns has been moved to a root.</summary>
    public static bool Solve<TProblem>(ref TProblem problem, int size, int mostIterations)
        where TProblem : INewtonProblem, allows ref struct
    {
        const int MostOnStack = 4096;
        int numbers = 2 * size * (size + 1);
        var room = numbers <= MostOnStack ? stackalloc double[numbers] : new double[numbers];
        Span<double> jacobian = room[..(size * size)], values = room.Slice(size * size, size);
        var search = Search.GoesOn;
        for (int iteration = 0; iteration < mostIterations && search == Search.GoesOn; iteration++)
        {
            search = problem.Linearise(jacobian, values)
                && NewtonStep.Of(jacobian, values, problem.Singular, room[(numbers / 2)..]) is { IsFinite: true } step
                ? problem.Move(step)
                : Search.Failed;
        }

        return search == Search.Found;
    }
}

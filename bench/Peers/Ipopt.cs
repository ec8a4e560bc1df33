using System.Runtime.InteropServices;

namespace Mesh.Bench;

/// <summary>Ipopt, through its C interface.</summary>
internal static unsafe partial class Ipopt
{
    public const string Missing = "skipped: Ipopt is missing; on Debian, apt-get install coinor-libipopt-dev";

    private const string Library = "ipopt";
    private const int Yes = 1, No = 0;

    /// <summary>This status and those below it mean that the program or the call was at fault.</summary>
    private const int FirstFault = -10;

    private delegate int OfVariables(int n, double* x, int isNew, double* result, nint user);

    private delegate int OfRows(int n, double* x, int isNew, int m, double* rows, nint user);

    private delegate int OfJacobian(
        int n, double* x, int isNew, int m, int count, int* rows, int* columns, double* entries, nint user);

    private delegate int OfHessian(
        int n, double* x, int isNew, double factor, int m, double* multipliers, int areNew,
        int count, int* rows, int* columns, double* entries, nint user);

    private delegate int OfIteration(
        int mode, int iteration, double objective, double primalError, double dualError, double barrier,
        double stepNorm, double regularisation, double dualStep, double primalStep, int trials, nint user);

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, typeof(Ipopt).Assembly, null, out _);

    /// <param name="options">By Ipopt's names; each value is a string, an int or a double.</param>
    /// <param name="goOn">Sees each iterate, and says whether to take another step.</param>
    public static void Solve(NonlinearProgram program, Dictionary<string, object> options, Func<double[], bool> goOn)
    {
        double[] point = [.. program.Variables.Select(variable => variable.Start)], iterate = [.. point];
        (int Row, int Column)[] firsts = [.. program.JacobianEntries], seconds = [.. program.HessianEntries];
        OfVariables objective = (n, x, _, result, _) => double.IsFinite(*result = program.Objective(new(x, n)))
            ? Yes
            : No;

        // Ipopt does not show its iterate, but asks for a gradient only at a point that it has accepted.
        OfVariables gradient = (n, x, _, result, _) =>
        {
            new Span<double>(x, n).CopyTo(iterate);
            program.Gradient(iterate, Cleared(result, n));
            return Yes;
        };
        OfRows values = (n, x, _, m, rows, _) =>
        {
            program.Evaluate(new(x, n), Cleared(rows, m));
            return Yes;
        };
        OfJacobian jacobian = (n, x, _, _, count, rows, columns, entries, _) =>
        {
            if (entries is null)
                Describe(firsts, rows, columns);
            else
                program.Jacobian(new(x, n), Cleared(entries, count));
            return Yes;
        };
        OfHessian hessian = (n, x, _, factor, m, multipliers, _, count, rows, columns, entries, _) =>
        {
            if (entries is null)
                Describe(seconds, rows, columns);
            else
                program.Hessian(new(x, n), factor, new(multipliers, m), Cleared(entries, count));
            return Yes;
        };
        OfIteration iteration = (_, _, _, _, _, _, _, _, _, _, _, _) => goOn(iterate) ? Yes : No;

        var problem = CreateIpoptProblem(
            point.Length, [.. program.Variables.Select(v => v.Least)], [.. program.Variables.Select(v => v.Most)],
            program.Rows.Count, [.. program.Rows.Select(row => row.Least)], [.. program.Rows.Select(row => row.Most)],
            firsts.Length, seconds.Length, firstIndex: 0, objective, values, gradient, jacobian, hessian);
        if (problem == 0)
            throw new InvalidOperationException("Ipopt refuses the program.");
        try
        {
            Set(problem, "print_level", 0);
            Set(problem, "sb", "yes");

            // Utility is not defined beyond the limits of a rate, so they must not be relaxed.
            Set(problem, "bound_relax_factor", 0.0);
            foreach (var (name, value) in options)
                Set(problem, name, value);
            SetIntermediateCallback(problem, iteration);
            if (IpoptSolve(problem, point, 0, 0, 0, 0, 0, 0) is <= FirstFault and var status)
                throw new InvalidOperationException($"Ipopt failed with status {status}.");
        }
        finally
        {
            FreeIpoptProblem(problem);
            GC.KeepAlive(new Delegate[] { objective, values, gradient, jacobian, hessian, iteration });
        }
    }

    private static Span<double> Cleared(double* values, int count)
    {
        var span = new Span<double>(values, count);
        span.Clear();
        return span;
    }

    private static void Describe((int Row, int Column)[] entries, int* rows, int* columns)
    {
        for (var entry = 0; entry < entries.Length; entry++)
            (rows[entry], columns[entry]) = entries[entry];
    }

    private static void Set(nint problem, string name, object value)
    {
        var taken = value switch
        {
            int whole => AddIpoptIntOption(problem, name, whole),
            double number => AddIpoptNumOption(problem, name, number),
            _ => AddIpoptStrOption(problem, name, (string)value),
        };
        if (taken == No)
            throw new InvalidOperationException($"Ipopt refuses {value} for {name}.");
    }

    [LibraryImport(Library)]
    private static partial nint CreateIpoptProblem(
        int n, [In] double[] least, [In] double[] most, int m, [In] double[] rowLeast, [In] double[] rowMost,
        int jacobianEntries, int hessianEntries, int firstIndex,
        OfVariables objective, OfRows rows, OfVariables gradient, OfJacobian jacobian, OfHessian hessian);

    [LibraryImport(Library)]
    private static partial void FreeIpoptProblem(nint problem);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial byte AddIpoptStrOption(nint problem, string name, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial byte AddIpoptNumOption(nint problem, string name, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial byte AddIpoptIntOption(nint problem, string name, int value);

    [LibraryImport(Library)]
    private static partial void SetIntermediateCallback(nint problem, OfIteration iteration);

    [LibraryImport(Library)]
    private static partial int IpoptSolve(
        nint problem, [In, Out] double[] x, nint rows, nint objective, nint multipliers, nint lowerMultipliers,
        nint upperMultipliers, nint user);
}

namespace Mesh.Optimization;

/// <summary>How an interior-point run ended. Short of convergence, its point is only a proposal.</summary>
public enum SolverStatus
{
    Converged,

    /// <summary>The error no longer falls: rounding has ended all progress, or the program has no optimum.</summary>
    Stalled,
    IterationLimit,
    Interrupted,
}

/// <summary>
/// The primal-dual interior-point method with Mehrotra's predictor and corrector, from an infeasible start. Each
/// inequality has a slack and a multiplier, whose product is driven to 0. A subclass supplies the Newton system.
/// </summary>
/// <param name="fractionToBoundary">The share of the way to the nearest boundary that a step may go.</param>
public abstract class InteriorPoint(int inequalities, double fractionToBoundary)
{
    private const int MaxIterations = 400;

    /// <summary>Of the last run.</summary>
    public int Iterations { get; private set; }

    protected double[] Slack { get; } = new double[inequalities];

    protected double[] Multiplier { get; } = new double[inequalities];

    protected double[] SlackStep { get; } = new double[inequalities];

    protected double[] MultiplierStep { get; } = new double[inequalities];

    /// <summary>The slack × multiplier that the next direction aims at.</summary>
    protected double[] CentringTarget { get; } = new double[inequalities];

    /// <summary>How many iterations may pass without a new least error.</summary>
    protected virtual int Patience => 30;

    protected SolverStatus Iterate(Func<bool> shouldStop)
    {
        var (leastError, bestIteration) = (double.PositiveInfinity, 0);
        for (Iterations = 0; ; Iterations++)
        {
            var error = Measure();
            if (error < leastError || Iterations == 0)
            {
                (leastError, bestIteration) = (error, Iterations);
                KeepIterate();
            }

            if (error <= 1)
                return SolverStatus.Converged;
            if (double.IsNaN(error) || Iterations - bestIteration > Patience)
                return SolverStatus.Stalled;
            if (Iterations == MaxIterations)
                return SolverStatus.IterationLimit;
            if (shouldStop() || !Factor(shouldStop))
                return SolverStatus.Interrupted;

            Array.Clear(CentringTarget);
            FindDirection(isCorrector: false);
            var (centre, secondOrder) = Centring(StepLengths(1));
            for (var i = 0; i < CentringTarget.Length; i++)
                CentringTarget[i] = centre - secondOrder * SlackStep[i] * MultiplierStep[i];
            FindDirection(isCorrector: true);
            Advance(StepLengths(fractionToBoundary));
        }
    }

    /// <summary>Evaluates the iterate, and returns its distance from optimality in units of the tolerance.</summary>
    protected abstract double Measure();

    /// <summary>Hears that the iterate is the best so far.</summary>
    protected virtual void KeepIterate()
    {
    }

    /// <returns>False if it was told to stop.</returns>
    protected abstract bool Factor(Func<bool> shouldStop);

    /// <summary>Newton's direction toward the centring target.</summary>
    protected abstract void FindDirection(bool isCorrector);

    /// <summary>From the predictor's steps: the product to aim at, and the weight of its second-order term.</summary>
    protected abstract (double Centre, double SecondOrder) Centring((double Primal, double Dual) predicted);

    /// <summary>The longest steps, up to 1, that go at most a share of the way to any boundary.</summary>
    protected virtual (double Primal, double Dual) StepLengths(double share) =>
        (RatioTest(Slack, SlackStep, share), RatioTest(Multiplier, MultiplierStep, share));

    protected virtual void Advance((double Primal, double Dual) lengths)
    {
        for (var i = 0; i < Slack.Length; i++)
        {
            Slack[i] += lengths.Primal * SlackStep[i];
            Multiplier[i] += lengths.Dual * MultiplierStep[i];
        }
    }

    /// <summary>Completes an inequality's direction from the step of its multiplier.</summary>
    protected void SetMultiplierStep(int i, double step)
    {
        MultiplierStep[i] = step;
        SlackStep[i] = (CentringTarget[i] - Slack[i] * step) / Multiplier[i] - Slack[i];
    }

    private static double RatioTest(double[] values, double[] steps, double share)
    {
        var longest = 1 / share;
        for (var i = 0; i < values.Length; i++)
        {
            if (values[i] + longest * steps[i] < 0)
                longest = -values[i] / steps[i];
        }

        return share * longest;
    }
}

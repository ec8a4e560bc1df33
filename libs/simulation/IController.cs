namespace Mesh.Simulation;

/// <summary>A way to run a network slot by slot, registered by name. It keeps no state: each run has its own.</summary>
public interface IController
{
    string Name { get; }

    /// <summary>Makes the queues and the state of one run.</summary>
    /// <exception cref="Model.InvalidInputException">It cannot run this network or these settings.</exception>
    IControlLoop Start(LiveNetwork live);
}

/// <summary>A controller at work in one run.</summary>
public interface IControlLoop
{
    /// <summary>Plays one slot: admits packets, takes the air, and forwards over the links that were heard.</summary>
    void PlaySlot();

    /// <summary>Adds what only the controller knows, such as statistics and warnings.</summary>
    void Annotate(V1.SimulationResult result)
    {
    }
}
